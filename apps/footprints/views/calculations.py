"""Past calculations, and what lies behind a figure."""

import json
from typing import Any
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from apps.accounts.access import member_page
from apps.accounts.models import Membership
from apps.core.files import attachment
from apps.core.pages import page_of
from apps.footprints import exports, selectors
from apps.footprints.difference import difference
from apps.footprints.forms import ComparisonForm
from apps.footprints.history_chart import history_charts
from apps.footprints.models import Calculation
from cfpnet import Refusal, explain

MOST_STEPS = 300


@member_page()
def history(request: HttpRequest, actor: Membership, pk: UUID) -> HttpResponse:
    product = get_object_or_404(selectors.products_with_footprints(actor), pk=pk)
    page = page_of(
        request, selectors.calculations(actor).filter(product=product), ["causes"], exports.CALCULATIONS
    )
    context = {
        "product": product,
        "page": page,
        "footprint": selectors.footprint_of(product),
        "charts": history_charts(product, timezone.localdate()),
    }
    return render(request, "footprints/history.html", context)


@member_page()
def comparison(request: HttpRequest, actor: Membership, pk: UUID) -> HttpResponse:
    product = get_object_or_404(selectors.products_with_footprints(actor), pk=pk)
    form = ComparisonForm(request.GET, selectors.calculations(actor).filter(product=product))
    compared = difference(**form.cleaned_data) if form.is_valid() else None
    return render(
        request, "footprints/comparison.html", {"product": product, "form": form, "difference": compared}
    )


@member_page()
def explanation(request: HttpRequest, actor: Membership, pk: UUID) -> HttpResponse:
    return explanation_panel(request, get_object_or_404(selectors.calculations(actor), pk=pk))


def explanation_panel(request: HttpRequest, calculation: Calculation, **context: Any) -> HttpResponse:
    try:
        explained = explain(calculation.study, request.GET.get("target", "total"))
    except Refusal:
        raise Http404 from None
    *steps, result = explained.steps
    context |= {
        "calculation": calculation,
        "explained": explained,
        "steps": steps[:MOST_STEPS],
        "more": len(steps[MOST_STEPS:]),
        "result": result,
        "factors": [(calculation.factor_name(key), source) for key, source in explained.factors.items()],
    }
    return render(request, "footprints/explanation.html", context)


@member_page()
def study_file(request: HttpRequest, actor: Membership, pk: UUID) -> HttpResponse:
    calculation = get_object_or_404(selectors.calculations(actor), pk=pk)
    name = f"study-{calculation.product.code or calculation.product.name}-{calculation.number}.json"
    return attachment(name, json.dumps(calculation.study, ensure_ascii=False, indent=1), "application/json")
