"""Base classes for every app's serializers."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from django.db import models
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.request import Request

from apps.core.forms.fields import check_upload_size
from apps.core.language import localised
from cfpnet.quantities import plain


class Number(serializers.DecimalField):
    """A decimal, written with no exponent and no trailing zeros."""

    def __init__(
        self, max_digits: int | None = None, decimal_places: int | None = None, **options: Any
    ) -> None:
        super().__init__(max_digits, decimal_places, **options)

    def to_representation(self, value: Any) -> str:
        return plain(Decimal(value))


class Words(serializers.CharField):
    """A text of both languages, in the reader's."""

    def to_representation(self, value: Any) -> str:
        return localised(value)


class Worded(serializers.DictField):
    """A stored document, with its wording in the reader's language."""

    def to_representation(self, value: Any) -> Any:
        return localised(value)


def effective_on() -> serializers.DateField:
    return serializers.DateField(required=False, write_only=True, help_text="If it took effect before today.")


def refuse_unknown(given: Iterable[str], known: Iterable[str]) -> None:
    if unknown := set(given) - set(known):
        raise serializers.ValidationError({name: [_("There is no such field.")] for name in sorted(unknown)})


class Strict(serializers.Serializer):
    """Refuses unknown fields, so that a misspelt one is not silently dropped."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            refuse_unknown(data, self.fields)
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
