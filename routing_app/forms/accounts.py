"""Granting a role, and naming an API token."""

from django import forms
from django.contrib.auth.models import User

from routing_app.models import Area, Grant, Role, Token


class GrantForm(forms.Form):
    """Takes a typed name, so that an area's admin cannot list everyone who has an account."""

    username = forms.CharField(max_length=150)
    role = forms.TypedChoiceField(
        coerce=int,
        initial=Role.PLANNER.value,
        widget=forms.RadioSelect,
        choices=[
            (Role.VIEWER.value, "Viewer: reads, prints and downloads"),
            (Role.PLANNER.value, "Planner: also changes boxes and vans, and makes plans"),
            (Role.ADMIN.value, "Admin: also grants roles and deletes the area"),
        ],
    )

    def __init__(self, area: Area, granter: User, data: dict | None) -> None:
        super().__init__(data)
        self.area, self.granter = area, granter

    def clean_username(self) -> User:
        name = self.cleaned_data["username"]
        user = User.objects.filter(username=name).first()
        if user is None:
            raise forms.ValidationError(f"There is no account called {name}.")
        if user == self.granter:
            raise forms.ValidationError("Only another admin can change your own role.")
        return user

    def save(self) -> Grant:
        user, role = self.cleaned_data["username"], self.cleaned_data["role"]
        return Grant.objects.update_or_create(area=self.area, user=user, defaults={"role": role})[0]


class TokenForm(forms.ModelForm):
    class Meta:
        model = Token
        fields = ["name"]
        help_texts = {"name": "What will use it, so that you know which one to revoke."}
