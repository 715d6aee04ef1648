from collections.abc import Mapping
from typing import IO, Any

from django.conf import settings
from django.utils.translation import gettext as _
from rest_framework.exceptions import ParseError
from rest_framework.parsers import BaseParser

from apps.core.errors import refusals_as_invalid
from apps.core.json_input import require_storable
from cfpnet.study.file import decode_json


class ExactJSONParser(BaseParser):
    """Reads JSON as a study file is read: fractions never pass through floats, and no key is given twice."""

    media_type = "application/json"

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        body = stream.read(settings.MAX_UPLOAD_BYTES + 1)
        if len(body) > settings.MAX_UPLOAD_BYTES:
            raise ParseError(_("The request is too large."))
        with refusals_as_invalid(lambda problem: None):
            document = decode_json(body)
        require_storable(document)
        return document
