"""Whether an uploaded picture can go into a report."""

from docx.image.image import Image

from cfpnet.reports import pdf

MOST_PIXELS = 25_000_000


def can_show(picture: bytes) -> bool:
    try:
        header = Image.from_blob(picture)
    except Exception:  # A damaged header raises errors of many kinds.
        return False
    fits = 0 < header.px_width * header.px_height <= MOST_PIXELS
    return fits and header.content_type in ("image/png", "image/jpeg") and pdf.can_decode(picture)
