"""Reading reports back."""

import io
import zipfile

import pypdfium2
from docx import Document

MARKUP = '#read("/etc/hostname") *b* $x$ <i>&amp; @ref \\u{41} "q" -- {x} ]'


def pdf_text(content):
    """Without white space, since a cell may break anywhere."""
    return squeezed("".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(content)))


def docx_text(content):
    return squeezed("".join(Document(io.BytesIO(content)).element.xpath("//w:t/text()")))


def squeezed(text):
    return "".join(text.replace("\ufffe", "-").replace("\x02", "-").split())


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()
