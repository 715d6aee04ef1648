from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from apps.core.forms.document import DocumentForm, Section
from apps.core.forms.fields import DateField, model_fields, upload_field
from apps.core.language import localised
from apps.footprints.models import Declaration
from apps.reports.models import Language, Narrative, Report, Verification
from cfpnet.reports.narrative import LONGEST_TEXT, SHORT, TEXTS
from cfpnet.reports.outlines import outline_of


def readers_language() -> str:
    return Language.CHINESE if get_language().startswith("zh") else Language.ENGLISH


class DeclarationField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        name = _("Declaration %(number)s") % {"number": obj.number}
        return f"{name} · {obj.valid_from} · {obj.state.label}"


class OrderForm(forms.Form):
    use_required_attribute = False

    format = forms.ChoiceField(label=_("Format"), choices=Report.Format)
    language = forms.ChoiceField(label=_("Language"), choices=Language, initial=readers_language)

    def __init__(
        self, data: QueryDict | None, declarations: QuerySet[Declaration], *, draft: bool, chosen: str = ""
    ) -> None:
        super().__init__(data, initial={"declaration": chosen or declarations.first()})
        self.fields["declaration"] = DeclarationField(
            declarations,
            label=_("Declaration"),
            required=not draft,
            empty_label=_("Draft of the present figures") if draft else None,
        )
        self.order_fields(["declaration"])


class TextsForm(DocumentForm):
    use_required_attribute = False

    def __init__(self, data: QueryDict | None, row: Narrative) -> None:
        fields: dict[str, forms.Field] = {
            f"texts__{key}": forms.CharField(
                label=localised(TEXTS[key]),
                required=False,
                max_length=LONGEST_TEXT,
                widget=None if key in SHORT else forms.Textarea({"rows": 3}),
            )
            for key in outline_of(row.product.rule).texts
        }
        fields["texts__producer"].widget.attrs["placeholder"] = row.product.organisation.name
        super().__init__(data, row=row, sections=[Section("", fields)])
        self.fields["version"] = forms.IntegerField(widget=forms.HiddenInput, initial=row.version)


class AttachmentForm(forms.Form):
    file = upload_field(_("File"), "")
    is_picture = forms.BooleanField(label=_("This is the product's picture for its reports"), required=False)


class GrantForm(forms.Form):
    email = forms.EmailField(label=_("Verifier's e-mail address"), max_length=254)
    last_day = DateField(label=_("Open until"))


def verification_form(data: QueryDict | None) -> forms.Form:
    form = forms.Form(data)
    form.fields.update(model_fields(Verification, "conclusion", "statement"))
    return form
