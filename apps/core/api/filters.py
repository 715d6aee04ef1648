"""Filters that several lists have."""

from django_filters import rest_framework as filters


class OfProductFilter(filters.FilterSet):
    product = filters.UUIDFilter()


class CreatedFilter(filters.FilterSet):
    created_since = filters.IsoDateTimeFilter("created_at", "gte")
    created_before = filters.IsoDateTimeFilter("created_at", "lt")
