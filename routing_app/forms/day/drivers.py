"""Drivers' accounts, and whether their positions are kept."""

from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.db import transaction

from routing_app.forms.accounts import AccountForm
from routing_app.forms.editing import EditForm
from routing_app.models import Area, Driver, Logbook, Van


class DriverForm(AccountForm):
    van = forms.ModelChoiceField(Van.objects.none(), empty_label=None)

    def __init__(self, *args: Any, area: Area, granter: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.area, self.granter = area, granter
        self.fields["van"].queryset = area.vans.all()  # type: ignore[attr-defined]

    def clean_username(self) -> User:
        user = super().clean_username()
        if Driver.objects.filter(user=user.pk or 0).exclude(van__area=self.area).exists():
            raise forms.ValidationError("This person drives a van of another area.")
        return user

    @transaction.atomic
    def save(self) -> Driver:
        van = {"van": self.cleaned_data["van"]}
        return Driver.objects.update_or_create(user=self.save_account(), defaults=van)[0]


class LogbookForm(EditForm, forms.ModelForm):
    class Meta:
        model = Logbook
        fields = ["keeps_positions"]

    def save(self, commit: bool = True) -> Logbook:
        """Only its own field, as the worker moves the other on."""
        area, values = self.instance.area, self.cleaned_data
        return Logbook.objects.update_or_create(area=area, defaults=values)[0]
