"""The steps from taps, and perhaps tracks, to a traffic profile and its report."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from random import Random
from statistics import fmean

from routing_app.learning.departures import UsualDrive, fit_departures
from routing_app.learning.fitting import Fit, fit_gaps
from routing_app.learning.gaps import Gaps
from routing_app.learning.taps import Ends, Planned, Tap
from routing_app.roads import InputError, Network
from routing_app.roads.traffic.between import Position
from routing_app.roads.traffic.learning import ObservedDrive, Track, learn_traffic
from routing_app.roads.traffic.learning.learner import Learned, Progress
from routing_app.roads.traffic.luck import FIGURES, within_range
from routing_app.wording import counted

FEWEST = 3  # The gaps of a box that is called timed. More is surer, and has it wait longer.
_MOST_DRIVES = 6000  # The traffic is fitted to a sample of so many. More takes longer.


class Study:
    """What some taps show. `ends_of` finds the drive to a stop in its plan."""

    def __init__(self, taps: Sequence[Tap], ends_of: Callable[[Planned], Ends]) -> None:
        self.gaps, self._ends_of = Gaps(taps), ends_of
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
        """Driving took so many times as long as planned."""
        planned = sum(gap.drive.planned for gap in self.gaps.timed)
        return float(self.fit.usual.drives.sum() + 1) / (planned + 1)

    @property
    def caution(self) -> float:
        """What drives get extra: one standard error of the days' mean, as far as that is trusted.

        A search favours the drives whose times came out too short, so errors do not cancel.
        """
        days = self.fit.basis["day_spread"]
        weight = days + FIGURES["day_spread"].prior_count
        return days / weight * self.fit.luck.day_spread / weight**0.5

    def drives(self, first_drives: Sequence[UsualDrive]) -> list[ObservedDrive]:
        """At their usual times, since a gap less its emptying is mostly that emptying's luck."""
        usual = zip(self.gaps.timed, self.fit.usual.drives.tolist(), strict=True)
        drives = [*first_drives, *((gap.end, gap.drive.hour, seconds) for gap, seconds in usual)]
        slower = 1 + self.caution
        return [
            ObservedDrive(*self._ends_of(stop), hour, seconds * slower, stop.free_seconds)
            for stop, hour, seconds in Random(0).sample(drives, min(len(drives), _MOST_DRIVES))
            if stop.free_seconds
        ]

    def report(self) -> list[str]:
        gaps = self.gaps
        dates = len({gap.date for gap in gaps.timed})
        tapped = "as it is opened" if gaps.tapped_first else "once it is emptied"
        return [
            f"The records of {counted(dates, 'day')} time {counted(len(gaps.timed), 'drive')}, "
            f"each with an emptying. A box seems to be recorded {tapped}.",
            *self.left_out(),
            f"Driving took {self.pace:.0%} of its planned time, without hold-ups. It gets "
            f"{self.caution:.1%} more, since the days recorded may have been quick ones.",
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
    fit = study.fit
    delay, starts, first_drives = fit_departures(study.gaps, fit)
    traffic, report = learn_traffic(network, tracks, study.drives(first_drives), progress, boxes)
    traffic = replace(
        traffic,
        luck=within_range(**vars(fit.luck) | {"late_start_seconds": delay}),
        luck_basis=tuple(sorted((fit.basis | {"late_start_seconds": starts}).items())),
        times_to_empty=tuple(sorted(study.times_to_empty.items())),
    )
    return Learned(traffic, (*study.report(), *report))
