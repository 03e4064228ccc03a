"""The record of who changed which box."""

from typing import Any
from uuid import UUID, uuid4

from django.conf import settings
from django.db import models

from routing_app.models.area import Area

# A box's values by field name, as `PostBox.values` gives them.
Values = dict[str, Any]


class Thing(models.TextChoices):
    """Each may refer to those before it."""

    DEPOT = "depot"
    VAN = "van"
    BOX = "box"
    CLOSURE = "closure"
    RULES = "rules"


# For each kind of thing, its fields that refer to another, and to which kind.
LINKS: dict[str, dict[str, str]] = {
    Thing.VAN: {"depot": Thing.DEPOT, "end_depot": Thing.DEPOT},
    Thing.BOX: {"depot": Thing.DEPOT, "vans": Thing.VAN},
}


class BoxChange(models.Model):
    """It outlives the box and the user. A deletion keeps all of the box, so it can be undone.

    Adopting a scenario changes other things with the boxes, and those are noted in the same way.
    """

    class Action(models.TextChoices):
        ADDED = "added"
        CHANGED = "changed"
        DELETED = "deleted"
        RESTORED = "restored"

    class Origin(models.TextChoices):
        FILE = "file"
        MAP = "map"

    area = models.ForeignKey(Area, models.CASCADE, related_name="box_changes")
    thing = models.CharField(max_length=7, choices=Thing, default=Thing.BOX)
    box_key = models.UUIDField()
    ref = models.CharField("box", max_length=100)  # Its id at the time.
    action = models.CharField(max_length=8, choices=Action)
    before = models.JSONField(default=dict)
    after = models.JSONField(default=dict)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    username = models.CharField(max_length=150, blank=True)
    source = models.CharField(max_length=255, blank=True)  # The imported file, if any.
    origin = models.CharField(max_length=4, choices=Origin, blank=True)  # Blank if by hand.
    batch = models.UUIDField(db_index=True)  # Shared by the changes that were made at once.
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["area", "box_key"], name="changes_of_a_box")]

    def __str__(self) -> str:
        return f"{self.thing.title()} {self.ref} {self.action}"

    @classmethod
    def record(
        cls,
        area: Area,
        user: Any,
        changes: list[tuple[UUID, Values, Values]],
        source: str = "",
        origin: str = "",
    ) -> list["BoxChange"]:
        """Note each box's key, and its values before and after: none where it did not exist."""
        rows = [
            cls.of(Thing.BOX, key, (after or before)["ref"], before, after)
            for key, before, after in changes
            if before != after
        ]
        return cls.store(area, user, rows, source, origin=origin)

    @classmethod
    def of(cls, thing: str, key: UUID, ref: str, before: Values, after: Values) -> "BoxChange":
        action = cls.Action.ADDED if after else cls.Action.DELETED
        if before and after:
            action = cls.Action.CHANGED
            differing = [name for name in after if before[name] != after[name]]
            before, after = ({name: one[name] for name in differing} for one in (before, after))
        return cls(thing=thing, box_key=key, ref=ref, action=action, before=before, after=after)

    @classmethod
    def store(
        cls,
        area: Area,
        user: Any,
        rows: list["BoxChange"],
        source: str = "",
        action: str = "",
        origin: str = "",
    ) -> list["BoxChange"]:
        """As one batch."""
        batch, username = uuid4(), user.get_username() if user else ""
        for row in rows:
            row.area, row.user, row.username, row.batch = area, user, username, batch
            row.source, row.origin, row.action = source[:255], origin, action or row.action
        return cls.objects.bulk_create(rows, batch_size=2000)

    @classmethod
    def rename(cls, area: Area, thing: str, names: dict[str, str]) -> None:
        """History refers to depots and vans by name, and must stay fit to be undone."""
        if not names:
            return
        fields = {name for links in LINKS.values() for name in links if links[name] == thing}
        for side in ("before", "after"):
            renamed = []
            for change in area.box_changes.filter(**{f"{side}__has_any_keys": sorted(fields)}):
                old = getattr(change, side)
                new = old | {name: _renamed(old[name], names) for name in fields & old.keys()}
                if new != old:
                    setattr(change, side, new)
                    renamed.append(change)
            cls.objects.bulk_update(renamed, [side], batch_size=200)


def _renamed(link: str | list[str], names: dict[str, str]) -> str | list[str]:
    if isinstance(link, str):
        return names.get(link, link)
    return sorted({names.get(one, one) for one in link})
