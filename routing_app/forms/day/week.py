"""Special dates, drivers' accounts, and pruning."""

from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.validators import UnicodeUsernameValidator

from routing_app import planning
from routing_app.models import Area, Driver, Logbook


def date_field(label: str, required: bool = True) -> forms.DateField:
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    return forms.DateField(label=label, required=required, widget=widget)


class SpecialDateForm(forms.Form):
    date = date_field("Date")
    runs_as = forms.ChoiceField(
        label="What is driven",
        choices={"": "No collection"}
        | {day: f"{name}'s rounds" for day, name in planning.DAYS.items()},
        required=False,
    )
    name = forms.CharField(label="Why", max_length=100, required=False)


class DriverForm(forms.Form):
    username = forms.CharField(max_length=150, validators=[UnicodeUsernameValidator()])
    password = forms.CharField(
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="Only for someone who has no account yet.",
    )
    van = forms.ModelChoiceField(None, empty_label=None)

    def __init__(self, *args: Any, area: Area, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.area = area
        self.fields["van"].queryset = area.vans.all()  # type: ignore[attr-defined]

    def clean(self) -> None:
        if self.errors:
            return
        name, password = (
            User.normalize_username(self["username"].data.strip()),
            self["password"].data,
        )
        self.user = User.objects.filter(username__iexact=name).first() or User(username=name)
        if Driver.objects.filter(user=self.user.pk or 0).exclude(van__area=self.area).exists():
            self.add_error("username", "This person drives a van of another area.")
        elif self.user.pk and password:
            self.add_error("password", "This account exists already. Leave the password empty.")
        elif not self.user.pk and not password:
            self.add_error("password", "There is no such account yet. Give it a password.")
        elif password:
            validate_password(password, self.user)

    def save(self) -> Driver:
        if not self.user.pk:
            self.user.set_password(self.cleaned_data["password"])
            self.user.save()
        van = {"van": self.cleaned_data["van"]}
        return Driver.objects.update_or_create(user=self.user, defaults=van)[0]


class LogbookForm(forms.ModelForm):
    class Meta:
        model = Logbook
        fields = ["keeps_positions"]

    def save(self, commit: bool = True) -> Logbook:
        """Only its own field, as the worker moves the other on."""
        area, values = self.instance.area, self.cleaned_data
        return Logbook.objects.update_or_create(area=area, defaults=values)[0]


class PruneForm(forms.Form):
    USUAL_DAYS = 30

    days = forms.IntegerField(label="Days to keep every plan", min_value=0, max_value=36_500)

    def seen(self, what: str) -> list[int]:
        """The ids of the "plans" or "maps" that the preview listed."""
        return [
            int(pk) for pk in self.data.get(what, "").split() if pk.isdecimal() and len(pk) < 19
        ]
