"""The steps from taps, and perhaps tracks, to a traffic profile and its report."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from random import Random
from statistics import fmean

from routing_app.learning.departures import fit_departures
from routing_app.learning.fitting import Fit, fit_gaps
from routing_app.learning.gaps import Gaps
from routing_app.learning.taps import Planned, Tap
from routing_app.planning import Stop
from routing_app.roads import InputError, Network
from routing_app.roads.traffic.between import Position
from routing_app.roads.traffic.learning import ObservedDrive, Track, learn_traffic
from routing_app.roads.traffic.learning.learner import Learned, Progress
from routing_app.roads.traffic.luck import FIGURES, within_range
from routing_app.roads.traffic.profile import DAY_KEYS, MOST_FACTOR
from routing_app.wording import counted

FEWEST = 3  # The gaps of a box that is called timed. More is surer, and has it wait longer.
_MOST_DRIVES = 6000  # The traffic is fitted to a sample of so many. More takes longer.


class Study:
    """What some taps show. `stop_of` finds a stop in its plan."""

    def __init__(self, taps: Sequence[Tap], stop_of: Callable[[Planned], Stop]) -> None:
        self.gaps, self._stop_of = Gaps(taps), stop_of
        self.counts = Counter(gap.box for gap in self.gaps.timed)

    @cached_property
    def fit(self) -> Fit:
        """Only where there is a timed gap."""
        return fit_gaps(self.gaps.timed, self.gaps.listed, self.gaps.tick)

    @cached_property
    def times_to_empty(self) -> dict[str, int]:
        timed = (box for box, count in self.counts.items() if count >= FEWEST)
        return {box: round(self.fit.usual.by_box[box]) for box in timed}

    @property
    def pace(self) -> float:
        """Driving took so many times as long as in typical traffic."""
        return float(self.fit.usual.drives.sum() + 1) / (sum(g.drive for g in self.gaps.timed) + 1)

    def drives(self) -> list[ObservedDrive]:
        """At their usual times, since a gap less its emptying is mostly that emptying's luck."""
        pairs = list(zip(self.gaps.timed, self.fit.usual.drives.tolist(), strict=True))
        found = []
        for gap, seconds in Random(0).sample(pairs, min(len(pairs), _MOST_DRIVES)):
            start, end = (self._stop_of(stop).pickup for stop in (gap.start, gap.end))
            ends, day = ((start.lat, start.lon), (end.lat, end.lon)), DAY_KEYS[gap.date.weekday()]
            if free := gap.end.free_seconds:
                found.append(ObservedDrive(*ends, day, gap.leaving, seconds, free))
        return found

    def report(self) -> list[str]:
        gaps = self.gaps
        dates = len({gap.date for gap in gaps.timed})
        tapped = "as it is opened" if gaps.tapped_first else "once it is emptied"
        return [
            f"The records of {counted(dates, 'day')} time {counted(len(gaps.timed), 'drive')}, "
            f"each with an emptying. A box seems to be recorded {tapped}.",
            *self.left_out(),
            f"Driving took {self.pace:.0%} of its typical time, without hold-ups.",
            self._emptying(),
        ]

    def _emptying(self) -> str:
        if not (times := self.times_to_empty):
            return f"No box was timed {FEWEST} times, so the times to empty stay as listed."
        listed = fmean(self.gaps.listed[box] for box in times)
        return (
            f"{counted(len(times), 'box was', 'boxes were')} timed {FEWEST} times or more. "
            f"Emptying takes {fmean(times.values()):.0f} s on average, where the plans gave it "
            f"{listed:.0f} s. Other boxes are taken to differ from their listed times alike."
        )

    def left_out(self) -> list[str]:
        causes = [f"{count:,} {cause}" for cause, count in self.gaps.left_out.most_common()]
        return [f"Records left out: {'; '.join(causes)}."] if causes else []


def learn_profile(
    network: Network,
    study: Study | None,
    tracks: Sequence[Track] = (),
    progress: Progress | None = None,
    boxes: Sequence[Position] = (),
) -> Learned:
    """Like `learn_traffic`. With a `study`, the profile has the luck and the times to empty too."""
    if study is None:
        return learn_traffic(network, tracks, (), progress, boxes)
    if not study.counts:
        why = "The records time no drive yet. That takes two stops in a row, in the plan's order."
        raise InputError(" ".join((why, *study.left_out())))
    fit, drives = study.fit, study.drives()
    delay, starts, paces = fit_departures(study.gaps, fit)
    traffic, report = learn_traffic(network, tracks, drives, progress, boxes, paces)
    caution = _caution(fit)
    traffic = replace(
        traffic,
        hours=tuple(
            tuple(round(min(one * caution, MOST_FACTOR), 3) for one in day) for day in traffic.hours
        ),
        luck=within_range(**vars(fit.luck) | {"late_start_seconds": delay}),
        luck_basis=tuple(sorted((fit.basis | {"late_start_seconds": starts}).items())),
        times_to_empty=tuple(sorted(study.times_to_empty.items())),
    )
    allowed = (
        f"Drives get {caution - 1:.1%} more, since the days recorded may have been quick ones."
    )
    return Learned(traffic, (*study.report(), *report, *[allowed] * (caution > 1)))


def _caution(fit: Fit) -> float:
    """One standard error of the days' mean, as far as that mean is trusted.

    A search favours the drives whose times came out too short, so errors do not cancel in a plan.
    """
    days = fit.basis["day_spread"]
    weight = days + FIGURES["day_spread"].prior_count
    return 1 + days / weight * fit.luck.day_spread / weight**0.5
