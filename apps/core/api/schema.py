from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema

from apps.core.api.errors import ErrorSerializer

returns_file = extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})


class SchemaWithErrors(AutoSchema):
    """Gives every operation the one error format."""

    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation is not None:
            error = self.resolve_serializer(ErrorSerializer, "response")
            operation["responses"]["4XX"] = {
                "description": "Refused; `error.code` says why.",
                "content": {"application/json": {"schema": error.ref}},
            }
        return operation
