"""What it takes to change a plan by hand, kept in this process between one move and the next."""

import hashlib
import json
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from threading import Lock

from routing_app import planning
from routing_app.models.plans.plan import Plan
from routing_app.planning.inputs.options import STORED_OPTIONS

_KEPT = 4  # More lets more plans be changed at once with no wait, and each holds a drive table.
# These options bear on a move, which makes no search.
_OPTIONS = [one.key for one in STORED_OPTIONS if one.inherited and one.group != "search"]

_outcomes: dict[tuple, planning.Plan] = {}
_outcomes_lock = Lock()


@dataclass
class _Slot:
    mover: planning.Mover | None = None
    lock: Lock = field(default_factory=Lock)


@lru_cache(_KEPT)
def _slot(key: Hashable) -> _Slot:
    return _Slot()


def outcome_of(plan: Plan) -> planning.Plan:
    """`plan.outcome()`, which for the plans last changed need not be read again."""
    return _outcomes.get(_version(plan)) or remember(plan, plan.outcome())


def remember(plan: Plan, outcome: planning.Plan) -> planning.Plan:
    """Only for an outcome that is stored and committed."""
    with _outcomes_lock:
        for key in [key for key in _outcomes if key[0] == plan.pk]:
            del _outcomes[key]
        _outcomes[_version(plan)] = outcome
        if len(_outcomes) > _KEPT:
            del _outcomes[next(iter(_outcomes))]
    return outcome


def _version(plan: Plan) -> tuple:
    return plan.pk, plan.created_at, plan.edits, plan.cost


@contextmanager
def mover_of(plan: Plan) -> Iterator[planning.Mover]:
    """A plan and its drafts share one, and take turns with it. Raises InputError."""
    chosen = [getattr(plan, key) for key in _OPTIONS]
    frozen = json.dumps(
        [plan.inputs, plan.traffic_profile_id, plan.area.units, chosen], default=str
    )
    digest = hashlib.sha256(frozen.encode()).digest()
    # Dated road rules may lapse overnight.
    slot = _slot((plan.road_map.pk, plan.road_map.created_at, digest, date.today()))
    with slot.lock:
        if slot.mover is None:
            inputs = plan.frozen()
            network, options = plan.road_map.network(), plan.options(inputs)
            slot.mover = planning.Mover(network, inputs.boxes, inputs.vans, options)
        yield slot.mover
