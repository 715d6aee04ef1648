"""A product's reports, files and verifiers, for its owner."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.access import member_page
from apps.accounts.models import Membership, Permission
from apps.core.files import stored_file
from apps.core.language import localised
from apps.core.pages import PAGE_SIZE, form_page, page_of, posted
from apps.footprints.selectors import declarations
from apps.products.selectors import products
from apps.reports import exports, forms, selectors
from apps.reports.models import Language
from apps.reports.services import reports, verifying
from cfpnet.reports.narrative import TEXTS
from cfpnet.reports.outlines import outline_of

FORM = "products/form.html"


def _list_of(product_id: UUID) -> str:
    return reverse("reports:reports", args=[product_id])


@member_page("GET", "POST")
def report_list(request: HttpRequest, actor: Membership, pk: UUID) -> HttpResponse:
    product = get_object_or_404(products(actor), pk=pk)
    if request.method == "POST":
        actor.require(Permission.CONTRIBUTE)

    def save(data: dict[str, Any]) -> str:
        reports.order(actor=actor, product=product, **data)
        return _list_of(pk)

    declared, chosen = declarations(actor).filter(product=product), request.GET.get("declaration", "")
    written = {"producer", *(key for each in product.narratives.all() for key in each.texts)}
    made = selectors.reports(actor).filter(calculation__product=product)
    return form_page(
        request,
        forms.OrderForm(posted(request), declared, draft=True, chosen=chosen),
        save,
        "reports/reports.html",
        product=product,
        page=page_of(request, made, ["format", "ordered_by__name", "fingerprint"], exports.REPORTS),
        missing=[localised(TEXTS[key]) for key in outline_of(product.rule).texts if key not in written],
        text_language=forms.readers_language(),
        attachments=selectors.attachments(actor).filter(product=product),
        grants=selectors.grants(actor).filter(product=product)[:PAGE_SIZE],
        verifications=selectors.verifications(actor).filter(declaration__product=product)[:PAGE_SIZE],
    )


@member_page()
def download(request: HttpRequest, actor: Membership, pk: UUID) -> FileResponse:
    return stored_file(get_object_or_404(selectors.reports(actor).exclude(file=""), pk=pk))


@member_page("GET", "POST", needs=Permission.EDIT)
def texts(request: HttpRequest, actor: Membership, pk: UUID, language: str) -> HttpResponse:
    product = get_object_or_404(products(actor), pk=pk)

    def save(data: dict[str, Any]) -> str:
        reports.write_texts(actor=actor, product=product, language=language, **data)
        messages.success(request, _("Saved. Reports made from now on have these texts."))
        return _list_of(pk)

    return form_page(
        request,
        forms.TextsForm(posted(request), selectors.narrative(product, language)),
        save,
        "reports/texts.html",
        product=product,
        languages=Language.choices,
        title=_("Your own texts"),
        intro=_("A text left empty is taken from the other language, or else printed as missing."),
        back=_list_of(pk),
    )


@member_page("GET", "POST", needs=Permission.EDIT)
def attach(request: HttpRequest, actor: Membership, pk: UUID) -> HttpResponse:
    product = get_object_or_404(products(actor), pk=pk)

    def save(data: dict[str, Any]) -> str:
        reports.attach(actor=actor, product=product, **data)
        return _list_of(pk)

    return form_page(
        request,
        forms.AttachmentForm(posted(request), request.FILES or None),
        save,
        FORM,
        product=product,
        title=_("Attach evidence"),
        intro=_("Your own bills, meter readings or test reports. Verifiers see them; customers do not."),
        button=_("Attach"),
        back=_list_of(pk),
    )


@member_page()
def attachment(request: HttpRequest, actor: Membership, pk: UUID) -> FileResponse:
    return stored_file(get_object_or_404(selectors.attachments(actor), pk=pk))


@member_page("POST")
def detach(request: HttpRequest, actor: Membership, pk: UUID) -> HttpResponse:
    attached = get_object_or_404(selectors.attachments(actor), pk=pk)
    reports.detach(actor=actor, attachment=attached)
    return redirect(_list_of(attached.product_id))


@member_page("GET", "POST", needs=Permission.MANAGE)
def grant(request: HttpRequest, actor: Membership, pk: UUID) -> HttpResponse:
    product = get_object_or_404(products(actor), pk=pk)

    def save(data: dict[str, Any]) -> str:
        verifying.grant(actor=actor, product=product, **data)
        return _list_of(pk)

    return form_page(
        request,
        forms.GrantForm(posted(request), initial={"last_day": timezone.localdate() + verifying.USUAL_GRANT}),
        save,
        FORM,
        product=product,
        title=_("Invite a verifier"),
        intro=_(
            "They can read this product's declarations, inventory, evidence and trail, and record a review. "
            "They see no other product, and can change nothing."
        ),
        button=_("Invite"),
        back=_list_of(pk),
    )


@member_page("POST")
def revoke(request: HttpRequest, actor: Membership, pk: UUID) -> HttpResponse:
    given = get_object_or_404(selectors.grants(actor), pk=pk)
    verifying.revoke(actor=actor, grant=given)
    return redirect(_list_of(given.product_id))
