"""The base of every API view."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from rest_framework import mixins, status
from rest_framework.permissions import SAFE_METHODS, AllowAny
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from apps.accounts.models import Membership, Organisation, Permission, Role, User


class MemberViewSet(GenericViewSet):
    """Reads through `selector`, which leaves out other organisations' rows, so their ids answer 404."""

    selector: Callable[..., QuerySet[Any]]
    # Asked before the input is read, so that a viewer is told "forbidden" rather than "invalid".
    writes_need: Permission | None = Permission.EDIT
    lookup_value_converter = "uuid"

    @property
    def actor(self) -> Membership:
        assert isinstance(self.request.auth, Membership)
        return self.request.auth

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        if self.writes_need and request.method not in SAFE_METHODS and self.action:
            self.actor.require(self.writes_need)

    def get_queryset(self) -> QuerySet[Any]:
        if getattr(self, "swagger_fake_view", False):  # the schema needs only the model
            return type(self).selector(Membership(organisation=Organisation(), role=Role.ADMIN)).none()
        return type(self).selector(self.actor)

    def reply(self, row: Any, code: int = status.HTTP_200_OK) -> Response:
        """The row as a GET would now give it."""
        return Response(self.get_serializer(self.get_queryset().get(pk=row.pk)).data, code)


class ReadViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, MemberViewSet):
    """Adds the list and the single row."""


class LinkViewSet(GenericViewSet):
    """For the holder of a secret link, who may have no account yet."""

    permission_classes = [AllowAny]
    lookup_url_kwarg = "token"
    lookup_value_converter = "str"

    @property
    def signed_in(self) -> User | None:
        return self.request.user if isinstance(self.request.user, User) else None
