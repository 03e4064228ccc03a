"""Adding a person with a role, and naming an API token."""

from typing import Any

from django import forms
from django.contrib.auth.models import Permission, User
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.crypto import get_random_string

from routing_app.models import Area, Driver, Grant, MadeAccount, Role, Token

_PASSWORD_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # None that can be taken for another.


def random_password() -> str:
    return "-".join(get_random_string(5, _PASSWORD_LETTERS) for _ in range(4))


def resettable(area: Area, maker: Any) -> QuerySet[User]:
    """Those of the maker's accounts that open this area and nothing else.

    Whoever sets a password can sign in with it, and must gain nothing by that.
    """
    accounts = User.objects.filter(made__maker=maker, is_staff=False, is_superuser=False)
    grants, drivers = Grant.objects.values("user"), Driver.objects.values("user")
    return (
        accounts.filter(user_permissions=None, groups=None)
        .filter(Q(pk__in=grants.filter(area=area)) | Q(pk__in=drivers.filter(van__area=area)))
        .exclude(pk__in=grants.exclude(area=area))
        .exclude(pk__in=drivers.exclude(van__area=area))
    )


class AccountForm(forms.Form):
    """Takes a typed name, so that an area's admin cannot list everyone who has an account."""

    username = forms.CharField(max_length=150)
    is_new = forms.BooleanField(
        label="This person is new: make their account",
        required=False,
        help_text="You are shown a password to give them.",
    )
    password = ""
    granter: User

    def clean_username(self) -> User:
        name = User.normalize_username(self.cleaned_data["username"])
        if self["is_new"].value():
            return self._new_user(name)
        user = User.objects.filter(username=name).first()
        if user is None:
            raise forms.ValidationError(
                f"There is no account called {name}. To make one, tick the box below."
            )
        return user

    def _new_user(self, name: str) -> User:
        User.username_validator(name)
        if taken := User.objects.filter(username__iexact=name).first():
            raise forms.ValidationError(f"There is an account called {taken} already.")
        return User(username=name)

    def save(self) -> Any:
        raise NotImplementedError

    def newcomer(self) -> dict[str, str] | None:
        """An account that it made. Show it at once: a redirect would have to store the password."""
        if not self.password:
            return None
        return {"name": self.cleaned_data["username"].username, "password": self.password}

    def save_account(self) -> User:
        user = self.cleaned_data["username"]
        if user.pk is None:
            self.password = random_password()
            user.set_password(self.password)
            user.save()
            MadeAccount.objects.create(user=user, maker=self.granter)
        return user


class GrantForm(AccountForm):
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
    may_add_areas = forms.BooleanField(label="They may also add areas", required=False)

    def __init__(self, area: Area, granter: User, data: dict | None) -> None:
        super().__init__(data)
        self.area, self.granter = area, granter
        if not granter.is_superuser:
            del self.fields["may_add_areas"]

    def clean_username(self) -> User:
        if (user := super().clean_username()) == self.granter:
            raise forms.ValidationError("Only another admin can change your own role.")
        return user

    @transaction.atomic
    def save(self) -> Grant:
        user, role = self.save_account(), self.cleaned_data["role"]
        if self.cleaned_data.get("may_add_areas"):
            user.user_permissions.add(Permission.objects.get(codename="add_area"))
        return Grant.objects.update_or_create(area=self.area, user=user, defaults={"role": role})[0]


class TokenForm(forms.ModelForm):
    class Meta:
        model = Token
        fields = ["name"]
        help_texts = {"name": "What will use it, so that you know which one to revoke."}
