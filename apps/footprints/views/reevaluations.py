"""Declared products by urgency, and their re-evaluations."""

from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import member_page
from apps.accounts.models import Membership, Permission
from apps.core.pages import form_page, in_state, page_of, posted
from apps.footprints import exports, selectors
from apps.footprints.difference import difference
from apps.footprints.forms import PolicyForm, ReevaluationForm
from apps.footprints.models import Watch
from apps.footprints.services import approvals, reevaluations


@member_page()
def watchlist(request: HttpRequest, actor: Membership) -> HttpResponse:
    rows = in_state(request, selectors.watchlist(actor), Watch.State)
    context = {
        "page": page_of(request, rows, ["product__name", "product__code"], exports.WATCHLIST),
        "states": Watch.State.choices,
        "policy": selectors.policy_of(actor.organisation_id),
    }
    return render(request, "footprints/watchlist.html", context)


@member_page()
def detail(request: HttpRequest, actor: Membership, pk: UUID) -> HttpResponse:
    opened = get_object_or_404(selectors.reevaluations(actor), pk=pk)
    context = {
        "reevaluation": opened,
        "product": opened.product,
        "footprint": selectors.footprint_of(opened.product),
        "difference": difference(opened.baseline.calculation, opened.draft),
    }
    return render(request, "footprints/reevaluation.html", context)


@member_page("GET", "POST", needs=Permission.CONTRIBUTE)
def open_by_hand(request: HttpRequest, actor: Membership, pk: UUID) -> HttpResponse:
    product = get_object_or_404(selectors.products_with_footprints(actor), pk=pk)

    def save(data: dict[str, Any]) -> str:
        opened = approvals.ask_for_reevaluation(actor=actor, product=product, **data)
        return reverse("footprints:reevaluation", args=[opened.pk])

    return form_page(
        request,
        ReevaluationForm(posted(request)),
        save,
        "products/form.html",
        product=product,
        title=_("Open a re-evaluation"),
        intro=_("It stays open until a reviewer declares anew or withdraws the declaration."),
        back=reverse("footprints:declarations", args=[pk]),
    )


@member_page("GET", "POST", needs=Permission.MANAGE)
def policy(request: HttpRequest, actor: Membership) -> HttpResponse:
    present, back = selectors.policy_of(actor.organisation_id), reverse("footprints:watchlist")

    def save(data: dict[str, Any]) -> str:
        reevaluations.set_policy(actor=actor, **data)
        return back

    return form_page(
        request,
        PolicyForm(posted(request), initial={"threshold": present.threshold, "months": present.months}),
        save,
        title=_("When re-evaluation is due"),
        intro=_(
            "The vehicle engine rule sets 10 per cent and 3 months (clause 6.1.10); "
            "looser values do not meet it."
        ),
        back=back,
    )
