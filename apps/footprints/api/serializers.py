from typing import Any

from rest_framework import serializers

from apps.core.api.serializers import ModelSerializer, Number
from apps.core.language import localised
from apps.footprints.models import Calculation
from apps.products.api.serializers import Words


class Worded(serializers.DictField):
    """A stored document, with its wording in the reader's language."""

    def to_representation(self, value: Any) -> Any:
        return localised(value)


class CauseSerializer(serializers.Serializer):
    cause = serializers.CharField()
    subject = serializers.CharField()


class CalculationSerializer(ModelSerializer):
    causes = CauseSerializer(many=True)

    class Meta:
        model = Calculation
        fields = [
            *("id", "product", "number", "created_at", "effective_on", "causes", "total", "exact"),
            *("gate_total", "gate_exact", "supplier_data_share", "errors"),
        ]


class CalculationWithResultSerializer(CalculationSerializer):
    result = Worded(help_text="As `cfpnet calc --json` prints it.")

    class Meta(CalculationSerializer.Meta):
        fields = [*CalculationSerializer.Meta.fields, "result"]


class FootprintSerializer(serializers.Serializer):
    product = serializers.UUIDField(source="product_id")
    stale = serializers.BooleanField(source="is_stale", help_text="True while a recalculation is owed.")
    refusal = serializers.ListField(child=Words(), help_text="Why the latest inputs gave no result, if so.")
    calculation = CalculationWithResultSerializer(allow_null=True)


class StepSerializer(serializers.Serializer):
    cause = serializers.CharField()
    subject = Words()
    suppliers = serializers.ListField(child=serializers.CharField())
    change = Number()


class DifferenceSerializer(serializers.Serializer):
    old = serializers.UUIDField(source="old.pk")
    new = serializers.UUIDField(source="new.pk")
    change = Number(help_text="Of `exact`. The steps sum to it.")
    steps = StepSerializer(many=True)


class ComparisonQuerySerializer(serializers.Serializer):
    to = serializers.UUIDField(
        required=False, help_text="Another calculation of the product; by default the one before."
    )


class ExplanationQuerySerializer(serializers.Serializer):
    target = serializers.CharField(default="total", help_text="total, functional, stage:<id> or line:<id>.")
