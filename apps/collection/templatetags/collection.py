from django import template

from apps.collection.selectors import customers_of
from apps.products.models import Product

register = template.Library()


@register.filter
def customers(product: Product) -> list[str]:
    return sorted(set(customers_of(product).values_list("buyer__name", flat=True)))
