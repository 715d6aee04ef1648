from rest_framework import serializers

from apps.core.api.serializers import ModelSerializer, Number, Strict, Worded, Words, effective_on
from apps.footprints.models import Calculation, Declaration, Policy, Reevaluation, Watch


class CauseSerializer(serializers.Serializer):
    cause = serializers.CharField()
    subject = serializers.CharField()


class CalculationSerializer(ModelSerializer):
    causes = CauseSerializer(many=True)

    class Meta:
        model = Calculation
        fields = [
            *("id", "product", "number", "created_at", "effective_on", "causes", "total", "exact"),
            *(
                "gate_total",
                "gate_exact",
                "supplier_data_share",
                "primary_data_share",
                "errors",
                "declarable",
            ),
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


class DifferenceQuerySerializer(Strict):
    since = serializers.UUIDField(
        required=False, help_text="Another calculation of the product; by default the one before."
    )


class ExplanationQuerySerializer(Strict):
    target = serializers.CharField(
        default="total", help_text="Such as total, cradle_to_gate, stage:<id> or line:<id>."
    )


class DeclarationSerializer(ModelSerializer):
    state = serializers.ChoiceField(Declaration.State.choices)
    approver = serializers.CharField(
        source="approver.name", allow_null=True, help_text="Null under a standing agreement."
    )
    withdrawal_reason = serializers.CharField(source="withdrawal.reason", allow_null=True)
    calculation = CalculationSerializer()

    class Meta:
        model = Declaration
        fields = [
            *("id", "product", "number", "state", "supersedes", "approver", "valid_from", "valid_until"),
            *("effective_on", "note", "withdrawal_reason", "calculation"),
        ]


class NewDeclarationSerializer(Strict):
    calculation = serializers.UUIDField(
        help_text="The one that you reviewed; 409 if it is no longer current."
    )
    valid_until = serializers.DateField(required=False, help_text="By default, a year from today.")
    effective_on = effective_on()
    note = serializers.CharField(required=False, allow_blank=True, max_length=4000)


class WithdrawalSerializer(Strict):
    reason = serializers.CharField(max_length=4000, help_text="Customers are told it.")


class AgreementSerializer(Strict):
    tolerance = Number(
        12,
        8,
        min_value=0,
        max_value=100,
        allow_null=True,
        help_text="0.05 for 5% either way; null for no agreement.",
    )


class WatchSerializer(ModelSerializer):
    product_name = serializers.CharField(source="product.name")

    class Meta:
        model = Watch
        fields = [
            "product",
            "product_name",
            "state",
            "figure",
            "deviation",
            "since",
            "due_on",
            "baseline",
            "latest",
        ]


class ReevaluationSerializer(ModelSerializer):
    baseline_calculation = serializers.UUIDField(
        source="baseline.calculation_id", help_text="Compare `draft` to it."
    )

    class Meta:
        model = Reevaluation
        fields = [
            *("id", "product", "reason", "note", "since", "due_on", "baseline", "baseline_calculation"),
            *("draft", "closed_on", "outcome"),
        ]


class NewReevaluationSerializer(Strict):
    product = serializers.UUIDField()
    note = serializers.CharField(max_length=4000)


class PolicySerializer(ModelSerializer):
    class Meta:
        model = Policy
        fields = ["threshold", "months"]
