"""Filters and tags that every template has."""

import json
from decimal import ROUND_HALF_EVEN, Context, Decimal
from typing import Any

from django import template
from django.urls import reverse
from django.utils.html import format_html

from apps.core import audit, outbox
from apps.core.language import localised
from cfpnet.quantities import plain

register = template.Library()
register.filter("localised", localised)
register.filter("action_label", audit.label_of)
register.filter("job_label", outbox.label_of)

NO_VALUE = "–"
_WIDE = Context(prec=200, rounding=ROUND_HALF_EVEN)


def _rounded(value: Decimal, places: int) -> Decimal:
    return value.quantize(Decimal(1).scaleb(-places), context=_WIDE)


@register.filter
def number(value: Decimal | str | None) -> str:
    """Two decimals, or as many more as it takes to show three digits of a small number."""
    if value is None or value == "":
        return NO_VALUE
    exact = Decimal(value)
    rounded = _rounded(exact, min(max(2, 2 - exact.adjusted()), 9) if exact else 2)
    shown = _rounded(rounded, 2) if rounded == _rounded(rounded, 2) else rounded.normalize()
    return f"{shown or abs(shown):,f}".replace("-", "−")


@register.filter
def signed(value: Decimal | str) -> str:
    return f"+{number(value)}" if Decimal(value) > 0 else number(value)


@register.filter
def amount(value: Decimal | str | None) -> str:
    """An input as it was typed, short of a long tail from a division."""
    if value is None or value == "":
        return NO_VALUE
    exact = Decimal(value)
    return f"{Decimal(plain(_rounded(exact, max(6, 3 - exact.adjusted())))):,f}"


@register.filter
def percent(share: Decimal | str | None) -> str:
    if share is None or share == "":
        return NO_VALUE
    hundreds = Decimal(share) * 100
    if 0 < hundreds < Decimal("0.05"):
        return "<0.1%"
    if Decimal("99.95") <= hundreds < 100:
        return ">99.9%"
    return f"{plain(_rounded(hundreds, 1))}%".replace("-", "−")


@register.filter
def subscript(unit: Any) -> str:
    return str(unit).replace("CO2", "CO₂").replace("1e4m3", "10⁴ m³").replace("m3", "m³").replace("m2", "m²")


@register.simple_tag
def icon(name: str) -> str:
    return format_html('<i class="fa-solid fa-{} fa-fw" aria-hidden="true"></i>', name)


@register.filter
def as_json(document: Any) -> str:
    return json.dumps(document, ensure_ascii=False, indent=1)


@register.simple_block_tag(takes_context=True)
def post_button(
    context: template.Context, content: str, url: str, style: str = "btn-link", confirm: str = ""
) -> str:
    """A button that posts to `url`, after asking `confirm` if given."""
    return format_html(
        '<form method="post" action="{}" class="d-inline" data-confirm="{}">'
        '<input type="hidden" name="csrfmiddlewaretoken" value="{}">'
        '<button class="btn {}">{}</button></form>',
        url,
        confirm,
        context["csrf_token"],
        style,
        content,
    )


@register.simple_tag(takes_context=True)
def tab(context: template.Context, route: str, label: str, *arguments: Any, exact: bool = False) -> str:
    """A link that is marked as current on its own page and, unless `exact`, on those below it."""
    url, here = reverse(route, args=arguments), context["request"].path
    current = here == url if exact else here.startswith(url)
    return format_html('<a href="{}" aria-current="{}">{}</a>', url, "page" if current else "false", label)


@register.simple_tag(takes_context=True)
def nav_link(context: template.Context, route: str, icon_name: str, label: str, count: int = 0) -> str:
    badge = format_html('<span class="tag own ms-auto">{}</span>', count) if count else ""
    return tab(context, route, format_html("{}{}{}", icon(icon_name), label, badge), exact=route == "home")


@register.filter
def get(mapping: Any, key: Any) -> Any:
    return mapping.get(key) if mapping else None


@register.simple_block_tag(takes_context=True)
def listing(context: template.Context, content: str, empty: str = "", symbol: str = "folder-open") -> str:
    """Wraps the table of the context's `page` in search and paging; `empty` shows when it has no rows."""
    with context.push(content=content, empty=empty, symbol=symbol):
        assert context.template is not None
        return context.template.engine.get_template("core/list.html").render(context)


@register.filter
def signed_percent(share: Decimal | None) -> str:
    return f"+{percent(share)}" if share and share >= Decimal("0.0005") else percent(share)
