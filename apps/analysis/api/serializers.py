from rest_framework import serializers

from apps.analysis.models import Scenario
from apps.analysis.services import MOST_SCENARIOS
from apps.core.api.serializers import ModelSerializer, Number, Strict, Words
from cfpnet.analysis.hotspots import GROUPINGS
from cfpnet.analysis.terms import SCOPES, WHOLE
from cfpnet.analysis.uncertainty import DRAWS, MOST_DRAWS, SEED


class ScopeQuerySerializer(Strict):
    scope = serializers.ChoiceField(list(SCOPES), default=WHOLE, help_text="`gate`: what customers get.")


class HotspotQuerySerializer(ScopeQuerySerializer):
    by = serializers.ChoiceField(list(GROUPINGS), default="stage")


class DrawsQuerySerializer(ScopeQuerySerializer):
    draws = serializers.IntegerField(min_value=100, max_value=MOST_DRAWS, default=DRAWS)
    seed = serializers.IntegerField(min_value=0, max_value=2**32, default=SEED)


class VersusQuerySerializer(DrawsQuerySerializer):
    other = serializers.UUIDField(help_text="A calculation of any of the organisation's products.")


class HotspotSerializer(serializers.Serializer):
    name = Words()
    value = Number()
    share = Number(allow_null=True, help_text="Null where the total is 0.")


class HotspotsSerializer(serializers.Serializer):
    total = Number()
    hotspots = HotspotSerializer(many=True)


class SwingSerializer(serializers.Serializer):
    name = Words()
    lower = Number(help_text="The change with the input 10% lower.")
    higher = Number()


class ChoiceSerializer(serializers.Serializer):
    topic = serializers.CharField()
    name = Words()
    total = Number()
    change = Number()


class SensitivitySerializer(serializers.Serializer):
    total = Number()
    inputs = SwingSerializer(many=True)
    choices = ChoiceSerializer(many=True)


class DistributionSerializer(serializers.Serializer):
    draws = serializers.IntegerField()
    seed = serializers.IntegerField()
    mean = Number()
    median = Number()
    low = Number(help_text="The 2.5th percentile.")
    high = Number(help_text="The 97.5th percentile.")
    deviation = Number(help_text="The standard deviation.")


class ObstacleSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = Words()
    clause = serializers.CharField()


class VersusSerializer(serializers.Serializer):
    warnings = ObstacleSerializer(many=True, source="obstacles")
    totals = serializers.ListField(child=Number(), help_text="This one's, then the other's.")
    difference = DistributionSerializer(source="contest.difference", help_text="The other less this one.")
    this_is_lower = Number(source="contest.first_is_lower", help_text="In this share of the draws.")
    other_is_lower = Number(source="contest.second_is_lower")


class TrialSerializer(Strict):
    name = serializers.CharField(max_length=100)
    changes = serializers.ListField(child=serializers.DictField(), max_length=50)


class TrialsSerializer(Strict):
    scenarios = serializers.ListField(child=TrialSerializer(), max_length=MOST_SCENARIOS)


class NewScenarioSerializer(TrialSerializer):
    product = serializers.UUIDField()


class ScenarioSerializer(ModelSerializer):
    class Meta:
        model = Scenario
        fields = ["id", "product", "name", "changes", "created_at"]


class FiguresSerializer(serializers.Serializer):
    method = serializers.CharField(allow_null=True)
    total = Number()
    exact = Number()
    stages = serializers.DictField(child=Number())
    gate_total = Number(source="cradle_to_gate.total")
    gate_exact = Number(source="cradle_to_gate.exact")


class OutcomeSerializer(serializers.Serializer):
    name = serializers.CharField()
    result = FiguresSerializer(allow_null=True)
    problems = serializers.ListField(child=Words(), help_text="Why there is no result.")


class OutcomesSerializer(serializers.Serializer):
    baseline = FiguresSerializer()
    scenarios = OutcomeSerializer(many=True)
