"""One thread's search, and how its temperature and penalties are steered."""

import math
from dataclasses import dataclass

import numpy as np

from gtsp_core.fleet.annealing import anneal, construct, lay_out, write_plan
from gtsp_core.fleet.state import NOBODY, PLACEMENT, UNLIMITED, Model, new_state
from gtsp_core.fleet_problem import NO_ARC

PENALTY_GAIN = 40  # Over a stage, a penalty can fall by e to this power.
TOLERATED_SHARE = 0.3  # Of the routes, how many may break a rule at first.
TOLERANCE_ENDS = 0.8
FIRST_CAP_WEIGHT = 2  # A second over the cap, in costs of a second of driving.
LAST_CAP_WEIGHT = 20
LEAST_PENALTY = 0.01  # As a share of its first value.
FIRST_PENALTY = 1.0
PENALTIES = ("per_load", "per_second", "per_missing_arc")


@dataclass(frozen=True)
class Stage:
    """A share of a round, cooling from `hot` to `cold`, in costs of a typical arc.

    A `strict` stage accepts no plan that breaks a rule. A `final` one puts the objective first.
    """

    share: float
    hot: float
    cold: float
    strict: bool
    final: bool = False


class Annealer:
    def __init__(self, model: Model, seed: np.random.SeedSequence) -> None:
        self.model = model
        self.state = new_state(model, seed)
        self.random = np.random.default_rng(seed)
        self.dials = self.state.dials
        self.arc_cost = self.second_cost = 1.0
        self.ceiling = self._rank_the_goals()
        self._set_penalties(self.ceiling, self.ceiling, self.ceiling)

    @property
    def best_rank(self) -> tuple[int, int, int, float]:
        """Unserved clusters, idle required vehicles, the objective and the cost."""
        size, idle, objective, cost = (
            self.state.tally[f"best_{name}"].item()
            for name in ("size", "idle", "objective", "cost")
        )
        return len(self.state.pool) - size, idle, objective, cost

    @property
    def best_plan(self) -> np.ndarray:
        return self.state.best[: self.state.tally["best_size"]].copy()

    @property
    def plan(self) -> np.ndarray:
        """The present plan, which may break rules."""
        plan = np.zeros(len(self.state.pool), PLACEMENT)
        return plan[: write_plan(self.model, self.state, plan)]

    @property
    def price(self) -> float:
        """The present plan's cost with all its penalties."""
        tally, dials = self.state.tally, self.dials
        goals = tally["unserved"] * dials["per_unserved"] + tally["idle"] * dials["per_idle"]
        return float(self.state.routes["price"].sum() + goals)

    def load(self, plan: np.ndarray) -> None:
        model, state = self.model, self.state
        clusters = len(state.pool)
        state.routes[:] = state.stops[:] = 0
        state.stops["node"] = model.sites["first_node"]
        state.stops["vehicle"][:clusters] = NOBODY
        state.stops["vehicle"][clusters:] = np.arange(len(model.vehicles)).repeat(2)
        for name in ("earliest", "latest"):
            state.spans[name] = model.sites[name][:, None]
        state.spans["duration"] = state.spans["lateness"] = 0
        state.tally["unserved"], state.tally["broken"] = clusters, 0
        state.tally["idle"] = model.vehicles["required"].sum()
        lay_out(model, state, plan)

    def follow(self, leader: "Annealer") -> None:
        for name in self.dials.dtype.names:
            self.dials[name] = leader.dials[name]
        self.load(leader.plan)

    def build(self, start: np.ndarray, stop: np.ndarray) -> None:
        """Complete the plan `start` by cheapest insertion, and measure its typical arc."""
        self._complete(start, stop)
        self._measure_scales()
        if self.model.wants_even:
            self.dials["duration_cap"] = self.state.routes["duration"].mean()
            self.dials["per_second_over_cap"] = FIRST_CAP_WEIGHT * self.second_cost
            self._complete(start, stop)

    def begin(self, stage: Stage, plan: np.ndarray) -> None:
        self.dials["strict"], self.dials["cap_at_best"] = stage.strict, stage.final
        if stage.strict:
            self._set_penalties(self.ceiling, self.ceiling, self.ceiling)
        else:
            self._set_penalties(*self._first_penalties())
        self.load(plan)

    def advance(
        self, stage: Stage, progress: float, step: float, iterations: int, stop: np.ndarray
    ) -> None:
        """Make `iterations` trials at `progress` through the stage, `step` on from the last."""
        heat = stage.hot * (stage.cold / stage.hot) ** progress
        self.dials["temperature"] = heat * self.arc_cost
        if self.model.wants_even:
            weight = (
                self.second_cost
                * FIRST_CAP_WEIGHT
                * (LAST_CAP_WEIGHT / FIRST_CAP_WEIGHT) ** progress
            )
            self.dials["per_second_over_cap"] = self.dearest_route if stage.final else weight
            self.dials["cap_depth"] = 1 - progress
        if not stage.strict:
            self._adapt_penalties(progress, step)
        anneal(self.model, self.state, iterations, stop)

    def _complete(self, start: np.ndarray, stop: np.ndarray) -> None:
        self.load(start)
        unserved = np.setdiff1d(np.arange(len(self.state.pool)), start["cluster"])
        self.state.pool[: len(unserved)] = self.random.permutation(unserved)
        self.state.tally["pooled"] = len(unserved)
        construct(self.model, self.state, not stop[0])

    def _rank_the_goals(self) -> float:
        """Price each goal above all lesser ones. Return a penalty that outweighs them all."""
        model, dials = self.model, self.dials
        step = 1 + model.arcs.shape[1] // 200
        sample = np.concatenate([model.arcs[:, ::step, ::step], model.arcs[:, -1:, ::step]], axis=1)
        sample = sample[sample["cost"] != NO_ARC]
        stops = min(len(self.state.pool), 20) + 1
        leg = float(sample["time"].max(initial=1)) + model.sites["service"].max()
        duration = stops * leg + model.sites["earliest"].max()
        self.dearest_route = goal = float(
            stops * float(sample["cost"].max(initial=1))
            + model.vehicles["fixed_cost"].max()
            + model.vehicles["time_cost"].max() * duration
        )
        dials["per_vehicle"] = goal if model.wants_fewest else 0
        dials["duration_cap"] = UNLIMITED
        dials["per_idle"] = 4 * goal * (duration if model.wants_even else 1)
        dials["per_unserved"] = 4 * dials["per_idle"]
        return 4 * dials["per_unserved"]

    def _measure_scales(self) -> None:
        stops = self.state.stops
        stops = stops[stops["vehicle"] != NOBODY]
        time_costs = self.model.vehicles["time_cost"][stops["vehicle"]].astype(float)
        arcs = max(1, len(stops) - 2 * len(self.model.vehicles))
        self.arc_cost = max(1, (stops["cost"] + time_costs * stops["time"]).sum()) / arcs
        self.second_cost = self.arc_cost / (max(1, stops["time"].sum()) / arcs)

    def _first_penalties(self) -> tuple[float, float, float]:
        load = max(1.0, self.model.sites["load"].sum() / len(self.state.pool))
        return (
            FIRST_PENALTY * self.arc_cost / load,
            FIRST_PENALTY * self.second_cost,
            4 * self.arc_cost,
        )

    def _set_penalties(self, *penalties: float) -> None:
        for name, penalty in zip(PENALTIES, penalties, strict=True):
            self.dials[name] = penalty

    def _adapt_penalties(self, progress: float, step: float) -> None:
        """Let a share of the routes break each rule at first, and hardly any towards the end."""
        used = self.state.routes["count"] > 0
        routes, vehicles = self.state.routes[used], self.model.vehicles[used]
        breaches = (
            routes["load"] > vehicles["capacity"],
            (routes["lateness"] > 0) | (routes["duration"] > vehicles["max_duration"]),
            routes["missing"] > 0,
        )
        tolerated = max(0.5, len(routes) * TOLERATED_SHARE * (1 - progress / TOLERANCE_ENDS))
        for name, breach, first in zip(PENALTIES, breaches, self._first_penalties(), strict=True):
            error = min(np.count_nonzero(breach) / tolerated - 1, 2)
            penalty = self.dials[name] * math.exp(PENALTY_GAIN * step * error)
            self.dials[name] = min(max(penalty, first * LEAST_PENALTY), self.ceiling)
