"""Copying an area. The database does it, as Python would take ten times as long."""

from typing import Any

from django.db import connection, models
from django.db.models import F, OuterRef, Subquery, Value

from routing_app.models.area import Area
from routing_app.models.box import Pickup, PostBox
from routing_app.models.box_list import BoxList
from routing_app.models.coverage import Coverage
from routing_app.models.fields import Keyed
from routing_app.models.traffic import TrafficProfile


def copy_of(live: Area, name: str) -> Area:
    """A new area on the same map, whose things have the same keys. Call it with `live` locked."""
    copy = Area.objects.get(pk=live.pk)
    copy.pk, copy.name, copy.live, copy.is_demo = None, name, live, False
    copy.offered_map = copy.previous_map = None
    copy.save(force_insert=True)
    latest_lists = [one.pk for one in BoxList.latest_of_each(live)]
    for rows in (
        live.depots.all(),
        live.vans.all(),
        live.boxes.all(),
        PostBox.vans.through.objects.filter(postbox__area=live),
        Pickup.objects.filter(box__area=live),
        live.closures.all(),
        live.traffic_profiles.filter(pk=copy.traffic_profile_id),
        Coverage.objects.filter(area=live),
        BoxList.objects.filter(pk__in=latest_lists),
    ):
        _copy_rows(rows, copy)
    copy.traffic_profile = TrafficProfile.objects.filter(area=copy).defer("content").first()
    copy.save(update_fields=["traffic_profile"])
    return copy


def _copy_rows(rows: models.QuerySet, copy: Area) -> None:
    if not rows.exists():  # Django writes no SQL for some queries that it knows to be empty.
        return
    meta, quoted = rows.model._meta, connection.ops.quote_name
    fields = [field for field in meta.concrete_fields if field is not meta.auto_field]
    cells = rows.order_by("pk").values_list(*(_cell(field, copy) for field in fields))
    select, parameters = cells.query.sql_with_params()
    columns = ", ".join(quoted(field.column) for field in fields)
    with connection.cursor() as cursor:
        cursor.execute(f"INSERT INTO {quoted(meta.db_table)} ({columns}) {select}", parameters)


def _cell(field: models.Field, copy: Area) -> Any:
    """A relation leads to the copy's own row, which has the same key."""
    target: Any = field.related_model
    if target is None:
        return F(field.name)
    if target is Area:
        return Value(copy.pk)
    assert issubclass(target, Keyed), f"{field} would lead from a copy to its live area"
    same = target._default_manager.filter(area=copy, key=OuterRef(f"{field.name}__key"))
    return Subquery(same.order_by().values("pk"))
