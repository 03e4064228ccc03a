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
        return f"Box {self.ref} {self.action}"

    @classmethod
    def record(
        cls,
        area: Area,
        user: Any,
        changes: list[tuple[UUID, Values, Values]],
        source: str = "",
        action: str = "",
        origin: str = "",
    ) -> list["BoxChange"]:
        """Note each box's key, and its values before and after: none where it did not exist."""
        batch = uuid4()
        rows = []
        for key, before, after in changes:
            ref = (after or before)["ref"]
            kind = cls.Action.ADDED if after else cls.Action.DELETED
            if before and after:
                kind = cls.Action.CHANGED
                differing = [name for name in after if before[name] != after[name]]
                before, after = ({name: one[name] for name in differing} for one in (before, after))
            if before or after:
                rows.append(
                    cls(
                        area=area,
                        box_key=key,
                        ref=ref,
                        action=action or kind,
                        before=before,
                        after=after,
                        user=user,
                        username=user.get_username() if user else "",
                        source=source[:255],
                        origin=origin,
                        batch=batch,
                    )
                )
        return cls.objects.bulk_create(rows, batch_size=2000)
