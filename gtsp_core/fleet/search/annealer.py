"""One thread's search: it loads plans, sets the dials for a stage, and runs trials."""

from typing import NamedTuple

import numpy as np

from gtsp_core.fleet.search.districts import confine
from gtsp_core.fleet.search.lateness import usual_spread
from gtsp_core.fleet.search.stages import MEND, Stage
from gtsp_core.fleet.search.state import NOBODY, PLACEMENT, UNLIMITED, new_state
from gtsp_core.fleet.search.steering import (
    FIRST_PER_LOAD,
    FIRST_PER_MISSING_ARC,
    FIRST_PER_SECOND,
    OVER_CAP_WEIGHTS,
)
from gtsp_core.fleet.search.translation import Translation
from gtsp_core.fleet.search.trials import (
    insert_all,
    lay_out,
    record_if_best,
    run_trials,
    write_plan,
)

PENALTIES = ("per_load", "per_second", "per_missing_arc")
# What a better choice of nodes may still save a trial, in typical arcs. More loses fewer good
# trials, and ends hopeless ones later.
NODE_CHOICE_LEEWAY = 0.2
MOST_BUILT_THOROUGHLY = 1000  # Clusters. Trying every gap builds better, in quadratic time.
MENDING_STEPS = 6  # Settings of the dials. More cools more evenly, and each prices every route.


class Rank(NamedTuple):
    unserved: int  # Their worth.
    idle: int
    objective: int
    cost: float


class Found(NamedTuple):
    """A plan that breaks no rule."""

    rank: Rank
    plan: np.ndarray


class Annealer:
    def __init__(self, translation: Translation, seed: np.random.SeedSequence) -> None:
        self.model = self.whole_model = translation.model
        self.size = len(self.model.neighbours)
        self.state = new_state(self.model, translation.day, seed)
        self.dials, self.tally = self.state.dials, self.state.tally
        self.random = np.random.default_rng(seed)
        self.iterations, self.hop_cost = 0, 1.0
        self.dearest_route, self.longest_route = (
            translation.dearest_route,
            translation.longest_route,
        )
        self.whole_worth = int(self.model.requests["worth"].sum())
        self._price_the_goals()
        self._forget_best()

    @property
    def penalties(self) -> list[float]:
        return [float(self.dials[name]) for name in PENALTIES]

    @property
    def best(self) -> Found:
        """The best of this stage. If it met no legal plan, this ranks below the empty one."""
        rank = Rank(*(self.tally[f"best_{name}"].item() for name in Rank._fields))
        return Found(rank, self.state.best[: self.tally["best_size"]].copy())

    @property
    def plan(self) -> np.ndarray:
        """The present plan, which may break rules."""
        plan = np.zeros(self.size, PLACEMENT)
        return plan[: write_plan(self.model, self.state, plan)]

    @property
    def price(self) -> float:
        """The present plan's cost with all its penalties."""
        tally, dials = self.tally, self.dials
        goals = tally["unserved"] * dials["per_unserved"] + tally["idle"] * dials["per_idle"]
        return float(self.state.routes["price"].sum() + self.state.routes["risk"].sum() + goals)

    def build(self, start: np.ndarray) -> np.ndarray:
        """The plan `start`, completed by cheapest insertion."""
        self._set_penalties([self.dials["ceiling"]] * len(PENALTIES))
        if self.state.day is not None:
            start = self._without_broken_days(start)
        # In the model's order, near clusters follow one another.
        clusters = np.roll(np.arange(self.size), self.random.integers(self.size))
        clusters = clusters[np.argsort(-self.model.requests["worth"][clusters], kind="stable")]
        self._complete(start, clusters)
        if self.model.wants_even:
            self._measure_scales()
            self.dials["duration_cap"] = self.state.routes["duration"].mean()
            self.dials["per_second_over_cap"] = OVER_CAP_WEIGHTS[0] * self.dials["second_cost"]
            self._complete(start, clusters)
        return self.plan

    def begin(self, stage: Stage, plan: np.ndarray, vehicle_bias: float = 0.0) -> None:
        """Start a stage from `plan`. At first, each vehicle is dearer by `vehicle_bias`."""
        self.load(plan)
        self._measure_scales()
        self._set_dials(stage, vehicle_bias)
        self.focus_on(np.arange(self.size))
        self._forget_best()
        if stage.tolerance is None:
            record_if_best(self.model, self.state)

    def mend(
        self,
        plan: np.ndarray,
        lacking: np.ndarray,
        focus: np.ndarray,
        trials: int,
        stop: np.ndarray,
    ) -> Found:
        """Insert the clusters `lacking`, and refine the plan around those in `focus`."""
        self._set_dials(MEND, 0.0)
        self.focus_on(focus)
        self._forget_best()
        self.load(plan)
        insert_all(self.model, self.state, self.random.permutation(lacking), True)
        run_trials(self.model, self.state, trials, MENDING_STEPS, 0.0, 1.0, stop)
        self.iterations += trials
        return self.best

    def resume(self, plan: np.ndarray, penalties: list[float], district: np.ndarray | None) -> None:
        """Go on with the stage from `plan`, or from the part of it that is in `district`."""
        self.model, focus = self.whole_model, np.arange(self.size)
        if district is not None:
            plan = plan[district[plan["vehicle"]]]
            self.model, focus = confine(self.model, district, plan["cluster"]), plan["cluster"]
        self._set_penalties(penalties)
        self.focus_on(focus)
        self._forget_best()
        self.load(plan)

    def advance(self, began: float, ends: float, iterations: int, stop: np.ndarray) -> None:
        """Make `iterations` trials, which take the stage from the progress `began` to `ends`."""
        run_trials(self.model, self.state, iterations, 1, began, ends, stop)
        self.iterations += iterations

    def load(self, plan: np.ndarray) -> None:
        if (day := self.state.day) is not None:
            day.totals[:] = day.wholes[:] = 0
        lay_out(self.model, self.state, plan)

    def _without_broken_days(self, plan: np.ndarray) -> np.ndarray:
        """A legal route of several breaks may need better places for them than the search finds."""
        self.load(plan)
        owners = self.model.vehicles["owner"]
        return plan[~np.isin(owners[plan["vehicle"]], owners[self.state.routes["broken"]])]

    def focus_on(self, clusters: np.ndarray) -> None:
        self.state.focus[: len(clusters)], self.tally["focused"] = np.sort(clusters), len(clusters)

    def _forget_best(self) -> None:
        self.tally["best_size"], self.tally["best_unserved"] = 0, self.whole_worth + 1

    def _complete(self, plan: np.ndarray, clusters: np.ndarray) -> None:
        """Load `plan` and insert those of `clusters` that it lacks."""
        self.load(plan)
        if self.size - len(plan) > MOST_BUILT_THOROUGHLY:
            insert_all(self.model, self.state, clusters, False)
            clusters = clusters[self.state.stops["vehicle"][clusters] == NOBODY]
            clusters = clusters[:MOST_BUILT_THOROUGHLY]
        insert_all(self.model, self.state, clusters, True)
        self.load(self.plan)

    def _price_the_goals(self) -> None:
        """Price each goal above all lesser ones. The ceiling on penalties outweighs them all."""
        model, dials = self.model, self.dials
        dials["duration_cap"] = UNLIMITED
        dials["per_vehicle"] = self.dearest_route if model.wants_fewest else 0
        dials["per_idle"] = 4 * self.dearest_route * (self.longest_route if model.wants_even else 1)
        dials["per_unserved"] = 4 * dials["per_idle"]
        dials["ceiling"] = 4 * dials["per_unserved"] * float(model.requests["worth"].max())

    def _measure_scales(self) -> None:
        """Take the typical arc and stop from the present plan, so that no unit matters."""
        routes, stops = self.state.routes, self.state.stops
        stops = stops[stops["vehicle"] != NOBODY]
        time_costs = self.model.vehicles["time_cost"][stops["vehicle"]].astype(float)
        costs = stops["cost"] + time_costs * stops["time"]
        cost = max(1, costs.sum())
        served = routes["count"].sum()
        hops = costs[:served][stops["next"][:served] < self.size]
        count, load, busy = (max(1, routes[name].sum()) for name in ("count", "load", "busy"))
        dials, arc_cost = self.dials, cost / count
        self.hop_cost = min(hops.mean(), arc_cost) if hops.any() else arc_cost
        dials["arc_cost"], dials["unit_load_cost"] = arc_cost, cost / load
        dials["second_cost"] = cost / max(1, stops["time"].sum())
        dials["load_steepness"], dials["time_steepness"] = count / load, count / busy
        drive = stops["time"].sum() / count
        spread = usual_spread(self.model.risk, drive, busy / count - drive)
        dials["risk_steepness"] = 1 / max(1, spread)
        dials["leeway"] = NODE_CHOICE_LEEWAY * arc_cost

    def _set_dials(self, stage: Stage, vehicle_bias: float) -> None:
        dials = self.dials
        dials["hot"], dials["cold"] = stage.hot * dials["arc_cost"], stage.cold * self.hop_cost
        dials["strict"], dials["tolerance"] = stage.tolerance is None, stage.tolerance or 0
        dials["vehicle_bias"] = vehicle_bias
        dials["cap_at_best"], dials["exchanges"] = stage.final, stage.exchanges
        if stage.final and self.model.wants_even:
            dials["per_second_over_cap"] = self.dearest_route
        firsts = [
            FIRST_PER_LOAD * dials["unit_load_cost"],
            FIRST_PER_SECOND * dials["second_cost"],
            FIRST_PER_MISSING_ARC * dials["arc_cost"],
        ]
        self._set_penalties([dials["ceiling"]] * len(firsts) if dials["strict"] else firsts)

    def _set_penalties(self, penalties: list[float]) -> None:
        for name, penalty in zip(PENALTIES, penalties, strict=True):
            self.dials[name] = penalty
