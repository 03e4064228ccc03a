"""The changes made to a draft, kept so that each can be undone and made again exactly."""

from dataclasses import replace

from django.db import models

from routing_app import planning
from routing_app.models.plans.plan import Plan

MOST_STEPS = 100  # More lets a planner go further back, and each holds the rounds that it changed.


class DraftStep(models.Model):
    """It holds the side of a change that the draft is not on: before it, or after it once undone.

    Putting the stops back would not do, as the pickups and times would be chosen afresh.
    """

    draft = models.ForeignKey(Plan, models.CASCADE, related_name="+")
    words = models.TextField()
    undone = models.BooleanField(default=False)
    vans = models.JSONField()  # Those that go out, in order.
    content = models.JSONField()  # plan.json, with only the rounds that differ.
    pins = models.JSONField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.words

    @classmethod
    def record(
        cls, draft: Plan, words: str, before: planning.Plan, pins: list, after: planning.Plan
    ) -> None:
        """`before` and `pins` are what undoing brings back. What was undone is forgotten."""
        steps = cls.objects.filter(draft=draft)
        steps.filter(undone=True).delete()
        oldest = steps.reverse().values_list("pk", flat=True)[MOST_STEPS - 1 :]
        steps.filter(pk__in=list(oldest)).delete()
        cls(draft=draft, words=words)._hold(before, pins, after)

    @classmethod
    def next_of(cls, draft: Plan, undone: bool) -> models.QuerySet["DraftStep"]:
        """The steps that can be made again, or else those that can be undone, nearest first."""
        return cls.objects.filter(draft=draft, undone=undone).order_by("pk" if undone else "-pk")

    def swap(self, now: planning.Plan, pins: list) -> tuple[planning.Plan, list]:
        """Trade the draft's rounds and pins for those that this step holds."""
        held, held_pins = planning.Plan.from_json(self.content), self.pins
        routes = {route.van: route for route in (*now.routes, *held.routes)}
        other = replace(held, routes=tuple(routes[van] for van in self.vans))
        self.undone = not self.undone
        self._hold(now, pins, other)
        return other, held_pins

    def _hold(self, held: planning.Plan, pins: list, shown: planning.Plan) -> None:
        differing = tuple(route for route in held.routes if route not in shown.routes)
        self.vans = [route.van for route in held.routes]
        self.content, self.pins = replace(held, routes=differing).to_json(), pins
        self.save()
