"""Drivers' accounts, and whether their positions are kept."""

from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.db import transaction

from routing_app.forms.accounts import random_password
from routing_app.models import Area, Driver, Logbook


class DriverForm(forms.Form):
    """After `save`, `password` is that of an account that it made."""

    username = forms.CharField(max_length=150)
    is_new = forms.BooleanField(
        label="This person is new: make their account",
        required=False,
        help_text="You are shown a password to give them.",
    )
    van = forms.ModelChoiceField(None, empty_label=None)

    def __init__(self, *args: Any, area: Area, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.area, self.password = area, ""
        self.fields["van"].queryset = area.vans.all()  # type: ignore[attr-defined]

    def clean_username(self) -> User:
        name, is_new = (
            User.normalize_username(self.cleaned_data["username"]),
            self["is_new"].value(),
        )
        user = User.objects.filter(username__iexact=name).first()
        if bool(user) == is_new:
            raise forms.ValidationError(
                f"There is {'already an' if user else 'no'} account {name}."
            )
        User._meta.get_field("username").run_validators(name)
        user = user or User(username=name)
        if Driver.objects.filter(user=user.pk or 0).exclude(van__area=self.area).exists():
            raise forms.ValidationError("This person drives a van of another area.")
        return user

    @transaction.atomic
    def save(self) -> Driver:
        user, van = self.cleaned_data["username"], self.cleaned_data["van"]
        if user.pk is None:
            self.password = random_password()
            user.set_password(self.password)
            user.save()
        return Driver.objects.update_or_create(user=user, defaults={"van": van})[0]


class LogbookForm(forms.ModelForm):
    class Meta:
        model = Logbook
        fields = ["keeps_positions"]

    def save(self, commit: bool = True) -> Logbook:
        """Only its own field, as the worker moves the other on."""
        area, values = self.instance.area, self.cleaned_data
        return Logbook.objects.update_or_create(area=area, defaults=values)[0]
