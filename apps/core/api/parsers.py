import json
from collections.abc import Mapping
from typing import IO, Any

from django.conf import settings
from django.utils.translation import gettext as _
from rest_framework.exceptions import ParseError
from rest_framework.parsers import BaseParser

MAX_DEPTH = 100


class ExactJSONParser(BaseParser):
    """JSON whose fractions stay text, never floats, and whose strings PostgreSQL can store."""

    media_type = "application/json"

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        body = stream.read(settings.MAX_UPLOAD_BYTES + 1)
        if len(body) > settings.MAX_UPLOAD_BYTES:
            raise ParseError(_("The request is too large."))
        try:
            document = json.loads(body, parse_float=str, parse_constant=str)
            _check_storable(document)
        except json.JSONDecodeError as error:
            place = {"line": error.lineno, "column": error.colno}
            raise ParseError(
                _("The body is not JSON: see line %(line)s, column %(column)s.") % place
            ) from None
        except (ValueError, RecursionError):
            raise ParseError(_("The body holds characters or nesting that cannot be stored.")) from None
        return document


def _check_storable(value: Any, depth: int = 0) -> None:
    if depth > MAX_DEPTH or (isinstance(value, str) and b"\0" in value.encode()):
        raise ValueError
    if isinstance(value, dict | list):
        for item in [*value, *value.values()] if isinstance(value, dict) else value:
            _check_storable(item, depth + 1)
