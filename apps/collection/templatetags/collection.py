from decimal import Decimal

from django import template
from django.db.models import QuerySet

from apps.collection.models import Message, Request
from apps.collection.selectors import customers_of
from apps.products.models import Product

register = template.Library()


@register.filter
def customers(product: Product) -> list[str]:
    return sorted(set(customers_of(product).values_list("buyer__name", flat=True)))


@register.filter
def per_kg(footprint: Decimal, mass_kg: Decimal) -> Decimal:
    return footprint / mass_kg


@register.filter
def thread(request: Request) -> QuerySet[Message]:
    return request.messages.select_related("author")
