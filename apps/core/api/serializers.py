"""Base classes for every app's serializers."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.db import models
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.request import Request

from apps.core.forms.fields import check_upload_size
from cfpnet.quantities import plain


class Number(serializers.DecimalField):
    """A decimal, written with no exponent and no trailing zeros."""

    def __init__(
        self, max_digits: int | None = None, decimal_places: int | None = None, **options: Any
    ) -> None:
        super().__init__(max_digits, decimal_places, **options)

    def to_representation(self, value: Any) -> str:
        return plain(Decimal(value))


class Strict(serializers.Serializer):
    """Refuses unknown fields, so that a misspelt one is not silently dropped."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := set(data) - set(self.fields)):
            raise serializers.ValidationError(
                {name: [_("There is no such field.")] for name in sorted(unknown)}
            )
        return super().to_internal_value(data)


class ModelSerializer(Strict, serializers.ModelSerializer):
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        models.DecimalField: Number,
    }


def validated(
    serializer_class: type[serializers.Serializer], request: Request, *, partial: bool = False
) -> dict[str, Any]:
    serializer = serializer_class(data=request.data, partial=partial, context={"request": request})
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)


def asked(serializer_class: type[serializers.Serializer], request: Request) -> dict[str, Any]:
    """The query string, validated."""
    serializer = serializer_class(data=request.query_params)
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)


class UploadSerializer(Strict):
    file = serializers.FileField(validators=[check_upload_size])
