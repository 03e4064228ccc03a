"""What the routes share: refusals, paging, and saving through a form."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS
from django.db import transaction
from django.forms import BaseForm, ModelForm
from django.http import HttpRequest
from ninja import Field, Schema
from ninja.pagination import LimitOffsetPagination

from routing_app.api.schemas import Refusal
from routing_app.models import Area
from routing_app.views.access import get_area
from routing_app.views.editing import save_if_valid

MAX_PAGE = 1000
REFUSALS = {frozenset({400, 401, 403, 404, 409, 422, 429}): Refusal}

_STATUS_BY_CODE = {"conflict": 409, "incomplete_area": 409, "too_many_plans": 429}


class Refused(Exception):
    def __init__(self, status: int, detail: str, errors: dict[str, list[str]] | None = None):
        self.status, self.detail, self.errors = status, detail, errors

    @classmethod
    def of_fields(cls, errors: dict[str, list[str]], status: int = 422) -> "Refused":
        general = errors.pop(NON_FIELD_ERRORS, [])
        named = [f"{name}: {' '.join(causes)}" for name, causes in errors.items()]
        return cls(status, " ".join(general + named), errors)

    @classmethod
    def of_form(cls, form: BaseForm) -> "Refused":
        errors = {name: [str(cause) for cause in causes] for name, causes in form.errors.items()}
        for code, status in _STATUS_BY_CODE.items():
            if form.has_error(NON_FIELD_ERRORS, code):
                return cls.of_fields(errors, status)
        return cls.of_fields(errors)


class Pages(LimitOffsetPagination):
    class Input(Schema):
        limit: int = Field(100, ge=1, le=MAX_PAGE)
        offset: int = Field(0, ge=0, le=10**9)


@contextmanager
def locked_area(request: HttpRequest, area_id: int) -> Iterator[Area]:
    """A change reads what it does not set, so nobody may write between the reading and saving."""
    area = get_area(request, area_id)
    with transaction.atomic():
        area.lock()
        yield get_area(request, area_id)


def check_valid(form: BaseForm) -> None:
    if not form.is_valid():
        raise Refused.of_form(form)


def save(form: ModelForm, area: Area) -> Any:
    if not save_if_valid(form, area):
        raise Refused.of_form(form)
    return form.instance
