"""How every form looks, and how a service's refusal reaches it."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from django import forms
from django.conf import settings
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.core.files import File
from django.forms.renderers import TemplatesSetting
from django.utils.translation import gettext as _

from apps.core.errors import Conflict
from apps.core.language import localised
from cfpnet.errors import Refusal
from cfpnet.quantities import parse_number, plain


class StyledField(forms.BoundField):
    def build_widget_attrs(self, attrs: dict[str, Any], widget: forms.Widget | None = None) -> dict[str, Any]:
        attrs = super().build_widget_attrs(attrs, widget)
        match widget or self.field.widget:
            case forms.CheckboxInput() | forms.RadioSelect():
                return attrs
            case forms.Select():
                style = "form-select"
            case _:
                style = "form-control"
        return {**attrs, "class": f"{style} is-invalid" if self.errors else style}


class Renderer(TemplatesSetting):
    form_template_name = "core/forms/form.html"
    field_template_name = "core/forms/field.html"
    bound_field_class = StyledField


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")


class NumberField(forms.CharField):
    """A decimal, read by the domain, so that full-width digits from a Chinese keyboard count too."""

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"inputmode": "decimal", "autocomplete": "off"}

    def prepare_value(self, value: Any) -> Any:
        return plain(value) if isinstance(value, Decimal) else value

    def clean(self, value: Any) -> Decimal | None:
        text = super().clean(value)
        try:
            return parse_number(text) if text else None
        except Refusal as refusal:
            raise ValidationError(localised(refusal.problems[0].cause)) from None


def check_upload_size(upload: File) -> None:
    if upload.size > settings.MAX_UPLOAD_BYTES:
        limit = {"limit": settings.MAX_UPLOAD_BYTES // 2**20}
        raise ValidationError(_("The file is larger than %(limit)s MB.") % limit)


@contextmanager
def errors_shown_on(form: forms.BaseForm) -> Iterator[None]:
    """Put what a service refuses beside the fields concerned, and carry on after the block."""
    try:
        yield
    except Conflict as conflict:
        form.add_error(None, str(conflict))
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
        for path, messages in by_field.items():
            candidates = (path, path.replace(".", "_"), path.rpartition(".")[2], path.partition(".")[0])
            name = next((name for name in candidates if name in form.fields), None)
            for message in messages:
                form.add_error(name, message if name or path == NON_FIELD_ERRORS else f"{path}: {message}")
