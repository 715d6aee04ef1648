import json
from collections.abc import Sequence
from datetime import date
from typing import Any
from uuid import UUID, uuid4

from django import forms
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts.forms import NewAccountForm
from apps.accounts.models import Membership
from apps.collection.answer_lines import ENERGY_UNITS, MASS_UNITS
from apps.collection.models import Answer, Request
from apps.core.forms.document import DocumentForm, Section
from apps.core.forms.fields import (
    DateField,
    NumberField,
    PercentField,
    choice_field,
    model_fields,
    upload_field,
)
from apps.core.forms.rows import RowsField
from apps.factors.forms import ENERGIES, FactorField
from apps.factors.matching import MATERIAL_CATEGORIES
from apps.factors.models import Factor
from apps.footprints.models import Declaration

Category = Factor.Category


def usual_due_date() -> date:
    return timezone.localdate() + Request.USUAL_NOTICE


class DueDateForm(forms.Form):
    due_on = DateField(label=gettext_lazy("Due date"), initial=usual_due_date)


class RequestForm(DueDateForm):
    email = forms.EmailField(
        label=gettext_lazy("Supplier's e-mail address"),
        max_length=254,
        widget=forms.EmailInput({"list": "suppliers"}),
    )
    supplier_name = forms.CharField(label=gettext_lazy("Supplier's name"), max_length=200, required=False)
    share = PercentField(
        label=gettext_lazy("Their share of the supply (%)"),
        required=False,
        help_text=gettext_lazy("Left empty, it is all that other suppliers of this part leave."),
    )
    message = forms.CharField(
        label=gettext_lazy("Message"), max_length=4000, required=False, widget=forms.Textarea({"rows": 3})
    )

    field_order = ["email", "supplier_name", "due_on", "share", "message"]


class ReviewForm(forms.Form):
    comment = forms.CharField(
        label=gettext_lazy("Comment for the supplier"),
        max_length=4000,
        required=False,
        widget=forms.Textarea({"rows": 2}),
    )


class NewSupplierForm(NewAccountForm):
    company = forms.CharField(label=gettext_lazy("Company name"), max_length=200)

    field_order = ["company", "name", "password"]


class KnownSupplierForm(forms.Form):
    def __init__(self, data: QueryDict | None, memberships: Sequence[Membership], **options: Any) -> None:
        super().__init__(data, **options)
        if memberships:
            choices = [(str(each.organisation_id), str(each.organisation)) for each in memberships]
            self.fields["organisation"] = forms.TypedChoiceField(
                label=_("Answer for"),
                choices=[*choices, ("", _("Another company, named below"))],
                initial=choices[0][0],
                coerce=UUID,
                empty_value=None,
                required=False,
                widget=forms.RadioSelect,
            )
        self.fields["company"] = forms.CharField(
            label=_("Company name"), max_length=200, required=not memberships
        )


class DeclarationChoiceForm(forms.Form):
    def __init__(self, data: QueryDict | None, declarations: QuerySet[Declaration]) -> None:
        super().__init__(data)
        self.fields["declaration"] = forms.ModelChoiceField(
            declarations, label=_("Declaration"), empty_label=_("Choose…")
        )
        self.fields.update(model_fields(Answer, "comment"))
        self.fields["comment"].widget.attrs["rows"] = 2


class EvidenceForm(forms.Form):
    file = upload_field(gettext_lazy("Attach a file"), "")


class AnswerForm(DocumentForm):
    use_required_attribute = False  # a draft may have gaps

    def __init__(
        self, data: QueryDict | None, request: Request, answer: Answer, organisation_id: UUID
    ) -> None:
        factors, per = list(Factor.objects.usable_by(organisation_id)), {"unit": request.per}
        units_made = NumberField(
            label=_("How many (%(unit)s) were made with this energy?") % per,
            help_text=_(
                "For a year's bill, the year's output. If the amounts above are for one, leave it at 1."
            ),
        )
        last = model_fields(Answer, "period_start", "period_end", "comment")
        last["comment"].widget.attrs["rows"] = 2
        if request.submissions.filter(review__accepted=True).exists():
            last["effective_on"] = DateField(label=_("The change took effect on"), required=False)
        sections = [
            Section(
                _("1. What is it made of?"),
                {"materials": _materials_field(factors)},
                intro=_(
                    "Each material in one %(unit)s, as delivered. "
                    "Loss is what becomes scrap, as a percentage of that mass."
                )
                % per,
            ),
            Section(
                _("2. What energy does it take to make?"),
                {
                    "energy": _energy_field(factors),
                    "units_made": units_made,
                    "measured": forms.BooleanField(
                        label=_("These amounts are from our bills or meters"), required=False
                    ),
                },
                intro=_("If a bill also covers other products, enter only this part's share of it."),
            ),
            Section(_("3. When are the figures from?"), last),
        ]
        super().__init__(data, row=answer, sections=sections)
        self.fields["version"] = forms.IntegerField(widget=forms.HiddenInput, initial=answer.version)
        self.fields["editor"] = forms.CharField(widget=forms.HiddenInput, max_length=40)
        self.initial["editor"] = uuid4().hex


def _unit_field(units: Sequence[str]) -> forms.Field:
    names = {"kWh": _("kWh"), "kg": _("kg"), "g": _("g"), "t": _("t"), "L": _("L"), "m3": _("m³")}
    return choice_field(
        _("Unit"), {unit: names.get(unit, unit) for unit in units}, required=True, initial=units[0]
    )


def _materials_field(factors: Sequence[Factor]) -> RowsField:
    material = FactorField(factors, MATERIAL_CATEGORIES, label=_("Material"), required=False)
    material.widget.attrs["data-wide"] = True
    columns = {
        "factor": material,
        "mass": NumberField(label=_("Mass"), required=False),
        "unit": _unit_field(MASS_UNITS),
        "loss": PercentField(label=_("Loss (%)"), most=10_000, required=False),
        "recycled_share": PercentField(label=_("Recycled (%)"), required=False),
    }
    return RowsField(columns, label="", add_label=_("Add a material"))


def _energy_field(factors: Sequence[Factor]) -> RowsField:
    energy = FactorField(factors, ENERGIES, label=_("Energy"), required=False)
    by_category: dict[str, str] = {Category.ELECTRICITY: "kWh", Category.HEAT: "GJ"}
    usual = {
        key: "m3" if factor.key == "natural-gas" else by_category.get(factor.category, "kg")
        for key, factor in energy.factors.items()
    }
    energy.widget.attrs.update({"data-wide": True, "data-units": json.dumps(usual)})
    columns = {
        "factor": energy,
        "amount": NumberField(label=_("Amount"), required=False),
        "unit": _unit_field(ENERGY_UNITS),
    }
    return RowsField(columns, label="", add_label=_("Add gas, fuel or steam"))
