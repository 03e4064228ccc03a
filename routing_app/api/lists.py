"""What the routes that import a list of boxes or vans share."""

from typing import Any

from django.db import transaction
from django.http import HttpRequest
from django.utils.datastructures import MultiValueDict
from ninja import Field, Schema, UploadedFile

from routing_app import tasks
from routing_app.api.answers import Refused
from routing_app.forms.preview import ListImportForm
from routing_app.models import Area


class ListIn(Schema):
    preview: bool = Field(False, description="Answer what would happen, and store nothing.")
    seen: str = Field("", description="A preview's `digest`. 409 if that no longer holds.")
    skip_bad_rows: bool = False
    column: list[str] = Field([], description="Such as `Plate=Mon-Fri` or `Plate=unused`.")
    coordinates: str = Field("", description="Of eastings and northings, such as `EPSG:27700`.")


class ChangeOut(Schema):
    of: str = Field(description="`box`, `van` or `depot`.")
    title: str
    before: dict[str, Any] = Field(description="Empty for a new one.")
    after: dict[str, Any]


class ListOut(Schema):
    stored: bool
    digest: str
    added: int
    changed: int
    unchanged: int
    changes: list[ChangeOut]
    problems: list[str]
    warnings: list[str]


def import_list(
    request: HttpRequest,
    area: Area,
    form_class: type[ListImportForm],
    file: UploadedFile | None,
    data: dict[str, Any],
) -> tuple[Any, dict[str, Any]]:
    """The form, and the answer so far. A preview gives its problems, in place of a refusal."""
    files = MultiValueDict({"file": [file] if file else []})
    form = form_class(area, user=request.user, data=data, files=files)
    if not form.is_valid() and not (data["preview"] and form.preview):
        raise Refused.of_form(form)
    assert form.preview
    if not data["preview"]:
        with transaction.atomic():
            form.save()
            if form.edits:
                tasks.area_changed(area)
    warnings = [one for one in form.preview.warnings if one.kind == one.Kind.DOUBTFUL_POSITION]
    return form, form.counts() | {
        "stored": not data["preview"],
        "digest": form.digest(),
        "changes": [edit._asdict() for edit in form.edits],
        "problems": list(map(form.preview.describe, form.preview.problems)),
        "warnings": list(map(form.preview.describe, form.other_warnings() + warnings)),
    }
