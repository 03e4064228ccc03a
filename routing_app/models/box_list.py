"""What imports have said of the boxes, so that the next can tell what its list has changed."""

from uuid import UUID

from django.db import models

from routing_app.models.area import Area
from routing_app.models.box_change import BoxChange, Values

_IMPORTS_KEPT = 3  # Of each list. More lets more imports in a row be undone exactly.


class BoxList(models.Model):
    """A list as its imports left it. Files that are read by the same headings are one list.

    So an edited export, or a file of a few corrections, does not stand in for the monthly list.
    """

    area = models.ForeignKey(Area, models.CASCADE, related_name="+")
    origin = models.CharField(max_length=4, choices=BoxChange.Origin)
    headings = models.JSONField()
    said = models.JSONField()  # By the box's key. Its "ref" is the id that the list gives it.
    batch = models.UUIDField(null=True)  # Of the import's changes, with which it is undone.

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return ", ".join(self.headings)

    @classmethod
    def latest_of_each(cls, area: Area) -> list["BoxList"]:
        lists = cls.objects.filter(area=area)
        rows = lists.values_list("origin", "headings", "pk")
        latest = {(origin, *headings): pk for origin, headings, pk in rows}
        return list(lists.filter(pk__in=latest.values()))

    @classmethod
    def add(
        cls,
        area: Area,
        origin: str,
        headings: list[str],
        said: dict[str, Values],
        batch: UUID | None,
    ) -> None:
        lists = cls.objects.filter(area=area, origin=origin)
        same = [pk for pk, others in lists.values_list("pk", "headings") if others == headings]
        lists.filter(pk__in=same[: 1 - _IMPORTS_KEPT]).delete()
        cls.objects.create(area=area, origin=origin, headings=headings, said=said, batch=batch)

    @classmethod
    def forget(cls, area: Area, batch: UUID) -> None:
        """An import that was undone said nothing, so the same file can be imported again."""
        cls.objects.filter(area=area, batch=batch).delete()
        area.box_changes.filter(batch=batch).update(origin="")
