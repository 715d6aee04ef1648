from uuid import UUID

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api.base import MemberViewSet
from apps.accounts.models import Permission
from apps.collection import selectors
from apps.collection.api import serializers
from apps.collection.api.views import OfRequestFilter
from apps.collection.services import conversation
from apps.core.api.serializers import validated
from apps.products.api.serializers import BomItemSerializer
from apps.products.selectors import bom_items


class Messages(mixins.ListModelMixin, MemberViewSet):
    """The threads of requests that the organisation has sent or received."""

    serializer_class = serializers.MessageSerializer
    selector = selectors.messages
    writes_need = Permission.CONTRIBUTE
    filterset_class = OfRequestFilter
    search_fields = ["text"]

    def create(self, request: Request) -> Response:
        data = validated(self.serializer_class, request)
        asked = get_object_or_404(selectors.either_side(self.actor), pk=data["request_id"])
        return self.reply(
            conversation.write(actor=self.actor, request=asked, text=data["text"]), status.HTTP_201_CREATED
        )


class InboxActs(MemberViewSet):
    serializer_class = serializers.ReceivedRequestSerializer
    selector = selectors.inbox

    @extend_schema(request=serializers.DeclineSerializer)
    @action(["post"], detail=True)
    def decline(self, request: Request, pk: UUID) -> Response:
        asked = self.get_object()
        conversation.decline(
            actor=self.actor, request=asked, **validated(serializers.DeclineSerializer, request)
        )
        return self.reply(asked)

    @extend_schema(request=serializers.HandOverSerializer)
    @action(["post"], detail=True, url_path="hand-over")
    def hand_over(self, request: Request, pk: UUID) -> Response:
        asked = self.get_object()
        conversation.hand_over(
            actor=self.actor, request=asked, **validated(serializers.HandOverSerializer, request)
        )
        return self.reply(asked)

    @extend_schema(request=serializers.BoughtPartSerializer, responses={201: BomItemSerializer})
    @action(["post"], detail=True, url_path="bought-parts")
    def bought_parts(self, request: Request, pk: UUID) -> Response:
        """Add a bought part to the answer; with `email`, pass the request on to its supplier."""
        asked = self.get_object()
        item = conversation.add_bought_part(
            actor=self.actor, request=asked, **validated(serializers.BoughtPartSerializer, request)
        )
        return Response(
            BomItemSerializer(bom_items(self.actor).get(pk=item.pk)).data, status.HTTP_201_CREATED
        )
