from decimal import Decimal
from typing import Any
from uuid import UUID

from django.shortcuts import get_object_or_404
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import MemberViewSet, ReadViewSet
from apps.accounts.models import Permission
from apps.accounts.selectors import own_organisation
from apps.core.api.filters import OfProductFilter
from apps.core.api.serializers import validated
from apps.footprints import selectors
from apps.footprints.api import serializers
from apps.footprints.models import Watch
from apps.footprints.services import agreements, approvals, reevaluations
from apps.products.models import Product
from apps.products.selectors import products


class Declarations(ReadViewSet):
    serializer_class = serializers.DeclarationSerializer
    selector = selectors.declarations
    writes_need = Permission.REVIEW
    filterset_class = OfProductFilter
    search_fields = ["product__name", "product__code"]

    @extend_schema(request=serializers.NewDeclarationSerializer)
    def create(self, request: Request) -> Response:
        """Approve a product's current calculation. Customers who have its last declaration get this one."""
        data = validated(serializers.NewDeclarationSerializer, request)
        calculation = get_object_or_404(selectors.calculations(self.actor), pk=data.pop("calculation"))
        return self.reply(
            approvals.declare(actor=self.actor, calculation=calculation, **data), status.HTTP_201_CREATED
        )

    @extend_schema(request=serializers.WithdrawalSerializer)
    @action(["post"], detail=True)
    def withdraw(self, request: Request, pk: UUID) -> Response:
        declaration = self.get_object()
        approvals.withdraw(
            actor=self.actor, declaration=declaration, **validated(serializers.WithdrawalSerializer, request)
        )
        return self.reply(declaration)


class Agreements(MemberViewSet):
    """The base of both kinds of standing agreement."""

    serializer_class = serializers.AgreementSerializer
    writes_need = Permission.REVIEW

    def agree(self, row: Any, tolerance: Decimal | None) -> None:
        raise NotImplementedError

    @action(detail=True)
    def agreement(self, request: Request, pk: UUID) -> Response:
        """Under it, changes within a tolerance are declared (a product's) or accepted (a request's)."""
        return Response(
            self.get_serializer(getattr(self.get_object(), "agreement", {"tolerance": None})).data
        )

    @agreement.mapping.put
    def set_agreement(self, request: Request, pk: UUID) -> Response:
        row, terms = self.get_object(), validated(self.serializer_class, request)
        self.agree(row, **terms)
        return Response(self.get_serializer(terms).data)


class ProductAgreements(Agreements):
    selector = products

    def agree(self, row: Product, tolerance: Decimal | None) -> None:
        agreements.agree_to_declare(actor=self.actor, product=row, tolerance=tolerance)


class WatchFilter(OfProductFilter):
    state = filters.ChoiceFilter(choices=Watch.State.choices)


class Watchlist(mixins.ListModelMixin, MemberViewSet):
    """Declared products, the most urgent first."""

    serializer_class = serializers.WatchSerializer
    selector = selectors.watchlist
    filterset_class = WatchFilter
    search_fields = ["product__name", "product__code"]


class ReevaluationFilter(OfProductFilter):
    open = filters.BooleanFilter("closed_on", "isnull")


class Reevaluations(ReadViewSet):
    """To close one, declare its draft."""

    serializer_class = serializers.ReevaluationSerializer
    selector = selectors.reevaluations
    writes_need = Permission.CONTRIBUTE
    filterset_class = ReevaluationFilter
    search_fields = ["product__name", "product__code"]

    @extend_schema(request=serializers.NewReevaluationSerializer)
    def create(self, request: Request) -> Response:
        data = validated(serializers.NewReevaluationSerializer, request)
        product = get_object_or_404(products(self.actor), pk=data["product"])
        opened = approvals.ask_for_reevaluation(actor=self.actor, product=product, note=data["note"])
        return self.reply(opened, status.HTTP_201_CREATED)


class OwnPolicy(MemberViewSet):
    """By how much, and for how long, a footprint must differ from its declaration to be evaluated again."""

    serializer_class = serializers.PolicySerializer
    selector = own_organisation
    writes_need = Permission.MANAGE

    def retrieve(self, request: Request) -> Response:
        return Response(self.get_serializer(selectors.policy_of(self.actor.organisation_id)).data)

    def partial_update(self, request: Request) -> Response:
        reevaluations.set_policy(actor=self.actor, **validated(self.serializer_class, request, partial=True))
        return self.retrieve(request)
