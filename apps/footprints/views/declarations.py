"""A product's declarations."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.access import member_page
from apps.accounts.models import Membership, Permission
from apps.core.pages import PAGE_SIZE, form_page, page_of, posted
from apps.footprints import exports, selectors
from apps.footprints.difference import difference
from apps.footprints.forms import AgreementForm, DeclarationForm, WithdrawalForm
from apps.footprints.services import agreements, approvals

FORM = "products/form.html"


@member_page()
def declaration_list(request: HttpRequest, actor: Membership, pk: UUID) -> HttpResponse:
    product = get_object_or_404(selectors.products_with_footprints(actor), pk=pk)
    context = {
        "product": product,
        "footprint": selectors.footprint_of(product),
        "page": page_of(
            request,
            selectors.declarations(actor).filter(product=product),
            ["note", "approver__name"],
            exports.DECLARATIONS,
        ),
        "reevaluations": selectors.reevaluations(actor).filter(product=product)[:PAGE_SIZE],
        "policy": selectors.policy_of(actor.organisation_id),
    }
    return render(request, "footprints/declarations.html", context)


@member_page("GET", "POST", needs=Permission.REVIEW)
def declare(request: HttpRequest, actor: Membership, pk: UUID) -> HttpResponse:
    product = get_object_or_404(selectors.products_with_footprints(actor), pk=pk)
    footprint, back = selectors.footprint_of(product), reverse("footprints:declarations", args=[pk])
    current, last = footprint.calculation, selectors.declarations(actor).filter(product=product).first()

    def save(data: dict[str, Any]) -> str:
        seen = get_object_or_404(selectors.calculations(actor), product=product, pk=data.pop("calculation"))
        # If this is refused, the page shows the current figures, and the next try approves those.
        form.data = {**request.POST.dict(), "calculation": initial["calculation"]}
        declared = approvals.declare(actor=actor, calculation=seen, **data)
        messages.success(request, _("Declaration %(number)s is issued.") % {"number": declared.number})
        return back

    initial = {
        "calculation": current and current.pk,
        "valid_until": approvals.usual_last_day(timezone.localdate()),
    }
    form = DeclarationForm(posted(request), initial=initial)
    return form_page(
        request,
        form,
        save,
        "footprints/declare.html",
        product=product,
        footprint=footprint,
        blocking=selectors.blocking_findings(current) if current else [],
        difference=difference(last.calculation, current) if last and current else None,
        button=_("Approve and declare"),
        back=back,
    )


@member_page("GET", "POST", needs=Permission.REVIEW)
def withdraw(request: HttpRequest, actor: Membership, pk: UUID) -> HttpResponse:
    declaration = get_object_or_404(selectors.declarations(actor), pk=pk)
    back = reverse("footprints:declarations", args=[declaration.product_id])

    def save(data: dict[str, Any]) -> str:
        approvals.withdraw(actor=actor, declaration=declaration, **data)
        return back

    return form_page(
        request,
        WithdrawalForm(posted(request)),
        save,
        FORM,
        product=declaration.product,
        title=_("Withdraw declaration %(number)s") % {"number": declaration.number},
        intro=_("Customers who accepted it go back to their own estimates. This cannot be undone."),
        button=_("Withdraw"),
        back=back,
    )


@member_page("GET", "POST", needs=Permission.REVIEW)
def agreement(request: HttpRequest, actor: Membership, pk: UUID) -> HttpResponse:
    product = get_object_or_404(selectors.products_with_footprints(actor), pk=pk)
    back = reverse("footprints:declarations", args=[pk])

    def save(data: dict[str, Any]) -> str:
        agreements.agree_to_declare(actor=actor, product=product, **data)
        return back

    return form_page(
        request,
        AgreementForm.about(product, posted(request)),
        save,
        FORM,
        product=product,
        title=_("Declare automatically"),
        intro=_(
            "While a declaration is valid, a change within the tolerance that passes the checks is declared "
            "at once, and goes to your customers."
        ),
        back=back,
    )
