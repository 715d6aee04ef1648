from uuid import UUID

from django.http import Http404
from django.shortcuts import get_object_or_404
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from apps.accounts.api.base import MemberViewSet, ReadViewSet
from apps.core.api.filters import CreatedFilter, OfProductFilter
from apps.core.api.serializers import asked
from apps.core.errors import refusals_about
from apps.core.language import localised
from apps.footprints import selectors
from apps.footprints.api import serializers
from apps.footprints.difference import difference
from cfpnet import explain


class ProductFootprints(MemberViewSet):
    serializer_class = serializers.FootprintSerializer
    selector = selectors.products_with_footprints

    @action(detail=True)
    def footprint(self, request: Request, pk: UUID) -> Response:
        """The current footprint. After a change, ask again until `stale` is false."""
        return Response(self.get_serializer(selectors.footprint_of(self.get_object())).data)


class CalculationFilter(OfProductFilter, CreatedFilter):
    """Of one product, or of a period."""


class Calculations(ReadViewSet):
    selector = selectors.calculations
    filter_backends = [filters.DjangoFilterBackend]
    filterset_class = CalculationFilter

    def get_serializer_class(self) -> type[BaseSerializer]:
        return (
            serializers.CalculationSerializer
            if self.action == "list"
            else serializers.CalculationWithResultSerializer
        )

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def study(self, request: Request, pk: UUID) -> Response:
        """The study file from which `cfpnet calc` gives this result again."""
        return Response(self.get_object().study)

    @extend_schema(parameters=[serializers.ExplanationQuerySerializer], responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def explanation(self, request: Request, pk: UUID) -> Response:
        """A figure's formula, inputs, factor versions and sources."""
        study, target = (
            self.get_object().study,
            asked(serializers.ExplanationQuerySerializer, request)["target"],
        )
        with refusals_about("target"):
            return Response(localised(explain(study, target).to_json(None)))

    @extend_schema(
        parameters=[serializers.DifferenceQuerySerializer], responses=serializers.DifferenceSerializer
    )
    @action(detail=True)
    def difference(self, request: Request, pk: UUID) -> Response:
        """Which supplier, factor or quantity made the difference since another calculation."""
        new, other = self.get_object(), asked(serializers.DifferenceQuerySerializer, request).get("since")
        old = (
            get_object_or_404(self.get_queryset(), product=new.product, pk=other)
            if other
            else selectors.before(new)
        )
        if old is None:
            raise Http404
        return Response(serializers.DifferenceSerializer(difference(old, new)).data)
