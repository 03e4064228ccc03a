"""Django's admin: users, and a view of every table. Maps and plans are made only by the app."""

from copy import deepcopy
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Model, QuerySet
from django.http import HttpRequest

from routing_app import tasks
from routing_app.exchange.readers.fleet_columns import DEPOT_ROLES
from routing_app.forms.fields import DeclaredField
from routing_app.forms.fleet.depot import DepotForm
from routing_app.forms.fleet.van import VanForm
from routing_app.models import (
    Area,
    BoxChange,
    Depot,
    Pickup,
    Plan,
    PostBox,
    RoadMap,
    Route,
    Stop,
    Van,
)

admin.site.site_header = admin.site.site_title = "Postround administration"


class ComputedAdmin(admin.ModelAdmin):
    """For rows that the worker writes."""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False


class RecordedAdmin(ComputedAdmin):
    """For boxes and their history: only the app's pages and API check versions and record edits."""

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False


class SameAreaForm(forms.ModelForm):
    """It reads what is stored as text or JSON as the app's own forms do, or plans would fail."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in (DepotForm.base_fields | VanForm.base_fields).items():
            is_list = isinstance(field, DeclaredField) and field.declared.default == ()
            if is_list and name in self.fields:
                self.fields[name] = deepcopy(field)

    def clean(self) -> None:
        super().clean()
        area = self.cleaned_data.get("area") or getattr(self.instance, "area", None)
        for other in map(self.cleaned_data.get, DEPOT_ROLES):
            if other and other.area != area:
                raise forms.ValidationError(f"{other} belongs to another area.")


class InputAdmin(admin.ModelAdmin):
    """For what goes into a plan: a change here counts like one made on the app's own pages."""

    form = SameAreaForm
    list_filter = ["area"]

    def get_form(self, request: HttpRequest, obj: Any = None, *args: Any, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, obj, *args, **kwargs)
        # Disabled, not read-only, so that names are still checked to be unique in the area.
        form.base_fields["area"].disabled = obj is not None
        return form

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        allowed = super().has_delete_permission(request, obj)
        return allowed and not (obj and obj.obstacle_to_deleting())

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        tasks.area_changed(obj.area)

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        super().delete_model(request, obj)
        tasks.area_changed(obj.area)

    def delete_queryset(self, request: HttpRequest, queryset: QuerySet) -> None:
        areas = list(Area.objects.filter(pk__in=queryset.values("area")))
        super().delete_queryset(request, queryset)
        for area in areas:
            tasks.area_changed(area)


class AreaAdmin(admin.ModelAdmin):
    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False  # Its boxes cannot be deleted from here. The area's own settings do it.


admin.site.register(
    Area, AreaAdmin, list_display=["name", "road_map"], search_fields=["name"], fields=["name"]
)
admin.site.register(
    PostBox, RecordedAdmin, list_display=["ref", "name", "area"], search_fields=["ref", "name"]
)
admin.site.register(BoxChange, RecordedAdmin, list_display=["ref", "action", "username", "area"])
admin.site.register(Depot, InputAdmin, list_display=["name", "area", "lat", "lon"])
admin.site.register(Van, InputAdmin, list_display=["name", "area", "depot"])
admin.site.register(
    RoadMap,
    ComputedAdmin,
    list_display=["filename", "area", "status"],
    exclude=["source", "compiled"],
)
admin.site.register(Pickup, ComputedAdmin, list_display=["box", "street", "kerb", "walk_metres"])
admin.site.register(
    Plan,
    ComputedAdmin,
    list_display=["name", "area", "status", "created_at"],
    exclude=["inputs", "result"],
)
admin.site.register(Route, ComputedAdmin, list_display=["van", "plan", "metres"])
admin.site.register(Stop, ComputedAdmin, list_display=["box", "route", "number"])
