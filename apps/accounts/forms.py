from django import forms
from django.conf import settings
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Role


class NewAccountForm(forms.Form):
    name = forms.CharField(
        label=_("Your name"), max_length=100, widget=forms.TextInput({"autocomplete": "name"})
    )
    password = forms.CharField(
        label=_("Choose a password"),
        help_text=_("At least 8 characters, not only digits."),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )


class FirstAccountForm(NewAccountForm):
    organisation = forms.CharField(label=_("Company name"), max_length=200)
    email = forms.EmailField(label=_("E-mail address"), max_length=254)

    field_order = ["organisation", "name", "email", "password"]


class OrganisationForm(forms.Form):
    name = forms.CharField(label=_("Company name"), max_length=200)


class RoleForm(forms.Form):
    role = forms.ChoiceField(
        label=_("Role"),
        choices=Role,
        initial=Role.EDITOR,
        help_text=_(
            "Editors change products, send requests and answer them. Reviewers accept and approve. "
            "Viewers only read. Admins do all of this, and manage members."
        ),
    )


class InvitationForm(RoleForm):
    email = forms.EmailField(label=_("E-mail address"), max_length=254)

    field_order = ["email", "role"]


class ProfileForm(forms.Form):
    name = forms.CharField(label=_("Your name"), max_length=100)
    language = forms.ChoiceField(
        label=_("Language"),
        choices=[("", _("As my browser; e-mails in both languages")), *settings.LANGUAGES],
        required=False,
    )


class TokenForm(forms.Form):
    name = forms.CharField(label=_("What is the token for?"), max_length=100)
