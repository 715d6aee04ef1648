from django.http import FileResponse

from apps.collection.models import Evidence


def download(evidence: Evidence) -> FileResponse:
    """Always as an opaque attachment, so that an uploaded page or script never runs on our origin."""
    return FileResponse(
        evidence.file.open("rb"),
        as_attachment=True,
        filename=evidence.name,
        content_type="application/octet-stream",
    )
