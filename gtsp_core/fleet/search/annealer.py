"""Steering one thread's trials: it sets their temperature and penalties as a stage goes on."""

import math
from typing import NamedTuple

import numpy as np

from gtsp_core.fleet.search.districts import confine
from gtsp_core.fleet.search.moves.recreate import recreate
from gtsp_core.fleet.search.stages import QUICK, Stage
from gtsp_core.fleet.search.state import NOBODY, PLACEMENT, UNLIMITED, new_state
from gtsp_core.fleet.search.translation import Translation
from gtsp_core.fleet.search.trials import lay_out, record_if_best, run_trials, write_plan

PENALTIES = ("per_load", "per_second", "per_missing_arc")
# Over a stage, a penalty can fall by e to this power. More reacts sooner, but swings between legal
# and illegal plans.
PENALTY_GAIN = 40
LARGEST_PENALTY_STEP = 0.3  # The same for one step: it damps short stages, but slows them.
# How far through a stage the tolerances and the vehicle bias reach nothing. Later explores more,
# and leaves less time to mend broken rules.
LENIENCY_ENDS = 0.65
# A second over the cap on durations, in seconds of driving, as a stage begins and ends. More evens
# the routes sooner, at a higher cost.
OVER_CAP_WEIGHTS = 2, 20
# What a better choice of nodes may still save a trial, in typical arcs. More loses fewer good
# trials, and ends hopeless ones later.
NODE_CHOICE_LEEWAY = 0.2
MOST_BUILT_THOROUGHLY = 1000  # Clusters. Trying every gap builds better, in quadratic time.
# The most that a long stage adds to each vehicle's cost, in fixed costs of the cheapest one. More
# saves a vehicle more often, and ends with too few where they cost little.
MOST_VEHICLE_BIAS = 2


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
        self.stage, self.vehicle_bias, self.iterations = QUICK, 0.0, 0
        self.arc_cost = self.hop_cost = self.second_cost = self.unit_load_cost = 1.0
        self.dearest_route, self.longest_route = (
            translation.dearest_route,
            translation.longest_route,
        )
        self._price_the_goals()
        self._forget_best()

    @property
    def whole_worth(self) -> int:
        return int(self.model.requests["worth"].sum())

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
        return float(self.state.routes["price"].sum() + goals)

    def build(self, start: np.ndarray) -> np.ndarray:
        """The plan `start`, completed by cheapest insertion."""
        self._set_penalties([self.ceiling] * len(PENALTIES))
        if self.state.day is not None:
            start = self._without_broken_days(start)
        # In the model's order, near clusters follow one another.
        clusters = np.roll(np.arange(self.size), self.random.integers(self.size))
        clusters = clusters[np.argsort(-self.model.requests["worth"][clusters], kind="stable")]
        self._complete(start, clusters)
        if self.model.wants_even:
            self._measure_scales()
            self.dials["duration_cap"] = self.state.routes["duration"].mean()
            self.dials["per_second_over_cap"] = OVER_CAP_WEIGHTS[0] * self.second_cost
            self._complete(start, clusters)
        return self.plan

    def begin(self, stage: Stage, plan: np.ndarray, focus: np.ndarray | None = None) -> None:
        """Start a stage from `plan`. With a `focus`, insert those clusters and work around them."""
        self.stage = stage
        self.dials["strict"], self.dials["cap_at_best"] = stage.strict, stage.final
        if focus is None:
            self.load(plan)
            self._measure_scales()
        self.vehicle_bias = self.arc_cost * self.random.uniform(*stage.vehicle_bias)
        if stage.bias_is_capped:
            most = MOST_VEHICLE_BIAS * self.model.vehicles["fixed_cost"].min()
            self.vehicle_bias = min(self.vehicle_bias, most)
        hard = [self.ceiling] * len(PENALTIES)
        self._set_penalties(hard if stage.strict else self._first_penalties())
        if focus is None:
            focus = np.arange(self.size)
        else:
            self._complete(plan, self.random.permutation(focus))
        self._focus_on(focus)
        self._forget_best()
        if stage.strict:
            record_if_best(self.model, self.state)

    def resume(self, plan: np.ndarray, penalties: list[float], district: np.ndarray | None) -> None:
        """Go on with the stage from `plan`, or from the part of it that is in `district`."""
        self.model, focus = self.whole_model, np.arange(self.size)
        if district is not None:
            plan = plan[district[plan["vehicle"]]]
            self.model, focus = confine(self.model, district, plan["cluster"]), plan["cluster"]
        self._set_penalties(penalties)
        self._focus_on(focus)
        self._forget_best()
        self.load(plan)

    def advance(self, progress: float, step: float, iterations: int, stop: np.ndarray) -> None:
        """Make `iterations` trials at `progress` through the stage, `step` on from the last."""
        stage, dials = self.stage, self.dials
        leniency = max(0.0, 1 - progress / LENIENCY_ENDS)
        hot, cold = stage.hot * self.arc_cost, stage.cold * self.hop_cost
        dials["temperature"] = _between(hot, cold, progress)
        if not self.model.wants_fewest:
            dials["per_vehicle"] = self.vehicle_bias * leniency
        if self.model.wants_even:
            weight = self.second_cost * _between(*OVER_CAP_WEIGHTS, progress)
            dials["per_second_over_cap"] = self.dearest_route if stage.final else weight
            dials["cap_depth"] = 1 - progress
        if not stage.strict:
            self._adapt_penalties(leniency, step)
        run_trials(self.model, self.state, iterations, stop)
        self.iterations += iterations

    def load(self, plan: np.ndarray) -> None:
        model, state, tally = self.model, self.state, self.tally
        state.routes[:] = state.stops[:] = state.spans[:] = 0
        state.stops["node"] = model.requests["first_node"]
        state.stops["vehicle"][: self.size] = NOBODY
        state.stops["vehicle"][self.size :] = np.arange(len(model.vehicles)).repeat(2)
        for name in ("earliest", "latest"):
            state.spans[name] = model.requests[name][:, None]
        for name in ("changed_stops", "changed_routes", "pooled", "broken"):
            tally[name] = 0
        tally["unserved"], tally["idle"] = self.whole_worth, model.vehicles["required"].sum()
        if state.day is not None:
            state.day.totals[:] = state.day.wholes[:] = 0
        lay_out(model, state, plan)

    def _without_broken_days(self, plan: np.ndarray) -> np.ndarray:
        """A legal route of several breaks may need better places for them than the search finds."""
        self.load(plan)
        owners = self.model.vehicles["owner"]
        return plan[~np.isin(owners[plan["vehicle"]], owners[self.state.routes["broken"]])]

    def _focus_on(self, clusters: np.ndarray) -> None:
        self.state.focus[: len(clusters)], self.tally["focused"] = clusters, len(clusters)

    def _forget_best(self) -> None:
        self.tally["best_size"], self.tally["best_unserved"] = 0, self.whole_worth + 1

    def _complete(self, plan: np.ndarray, clusters: np.ndarray) -> None:
        """Load `plan` and insert those of `clusters` that it lacks, with every vehicle on offer."""
        model, state, tally = self.model, self.state, self.tally
        self.load(plan)
        lacking = clusters[~np.isin(clusters, plan["cluster"])]
        state.pool[: len(lacking)], tally["pooled"] = lacking, len(lacking)
        state.changed_routes[:], state.routes["changed"] = np.arange(len(state.routes)), True
        tally["changed_routes"], tally["allowance"] = len(state.routes), np.inf
        thorough = len(lacking) <= MOST_BUILT_THOROUGHLY
        recreate(model, state, thorough, 0.0, float(self.dials["per_unserved"]))
        self.load(self.plan)

    def _price_the_goals(self) -> None:
        """Price each goal above all lesser ones. The ceiling on penalties outweighs them all."""
        model, dials = self.model, self.dials
        dials["duration_cap"] = UNLIMITED
        dials["per_vehicle"] = self.dearest_route if model.wants_fewest else 0
        dials["per_idle"] = 4 * self.dearest_route * (self.longest_route if model.wants_even else 1)
        dials["per_unserved"] = 4 * dials["per_idle"]
        self.ceiling = 4 * float(dials["per_unserved"]) * float(model.requests["worth"].max())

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
        self.arc_cost, self.unit_load_cost = cost / count, cost / load
        self.hop_cost = min(hops.mean(), self.arc_cost) if hops.any() else self.arc_cost
        self.second_cost = cost / max(1, stops["time"].sum())
        self.dials["load_steepness"], self.dials["time_steepness"] = count / load, count / busy
        self.dials["leeway"] = NODE_CHOICE_LEEWAY * self.arc_cost

    def _first_penalties(self) -> list[float]:
        return [2 * self.unit_load_cost, 2 * self.second_cost, 4 * self.arc_cost]

    def _set_penalties(self, penalties: list[float]) -> None:
        for name, penalty in zip(PENALTIES, penalties, strict=True):
            self.dials[name] = penalty

    def _adapt_penalties(self, leniency: float, step: float) -> None:
        """Let a share of the routes break each rule at first, and hardly any towards the end."""
        used = self.state.routes["count"] > 0
        routes, vehicles = self.state.routes[used], self.model.vehicles[used]
        too_long = (routes["lateness"] > 0) | (routes["duration"] > vehicles["max_duration"])
        too_full, missing = routes["load"] > vehicles["capacity"], routes["missing"]
        if self.state.day is not None:
            totals = self.state.day.totals[used]
            too_full, missing = totals["overload"] > 0, totals["missing"]
        rules = (
            (too_full, self.stage.overloaded),
            (too_long, self.stage.overtime),
            (missing > 0, 0.0),
        )
        gain = min(PENALTY_GAIN * step, LARGEST_PENALTY_STEP)
        firsts = self._first_penalties()
        for name, (breaches, share), first in zip(PENALTIES, rules, firsts, strict=True):
            tolerated = max(0.5, len(routes) * share * leniency)
            error = min(int(breaches.sum()) / tolerated - 1, 2)
            penalty = self.dials[name] * math.exp(gain * error)
            self.dials[name] = min(max(penalty, first / 10), self.ceiling)


def _between(first: float, last: float, progress: float) -> float:
    return first * (last / first) ** progress
