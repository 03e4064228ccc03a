"""The gaps between taps that hold just one planned drive and one emptying."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from datetime import date
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

import numpy as np

from routing_app.learning.taps import Drive, Planned, Tap, drive_to

# A van that needed only these shares of the usual times, and would have been early, may have
# waited. Lower leaves out more gaps, and higher counts some waiting as work.
_QUICKEST_DRIVE, _QUICKEST_EMPTYING = 0.6, 0.4
_SHORTEST_GAP = 10  # Seconds. Taps that are closer were made together, afterwards.
_LONGEST_HOLD_UP = 3000  # Seconds. Any longer is a breakdown, which no margin is meant for.
_LONGEST_EMPTYING = 900  # Seconds. Any more, on most days, is a break that the plan lacks.
# Hardly any box is emptied within this share of the usual time. More is right more often where vans
# seldom wait, and less often where emptying varies much.
_AT_ONCE = 0.2
# Twice the log of the odds, by which the listed times must favour taps before or after emptying.
_CLEAR_EVIDENCE = 12
_ODD = "unusually long or short"


class Gap(NamedTuple):
    date: date
    van: str
    end: Planned
    box: str  # The one whose emptying it holds.
    drive: Drive
    seconds: float

    @property
    def leg(self) -> Hashable:
        return self.end.before, self.end.key


class Gaps:
    """`tapped_first` says that drivers tap as they open a box, and not once it is emptied."""

    def __init__(self, taps: Sequence[Tap]) -> None:
        self.left_out: Counter[str] = Counter()
        # Some scanners give no seconds.
        self.tick = 1 if any(tap.seconds % 60 for tap in taps) else 60
        self.rounds = self._rounds(taps)
        self.listed = {
            tap.stop.box: tap.stop.service_seconds for its in self.rounds for tap in its if tap.stop
        }
        self.tapped_first = self._are_tapped_first()
        self.timed = self._without_daily_breaks(
            [gap for its in self.rounds for gap in self._of_round(its)]
        )

    def _rounds(self, taps: Sequence[Tap]) -> list[list[Tap]]:
        """The taps of each van and date in order, with only the first at each stop."""
        rounds, seen = defaultdict(list), set()
        for tap in sorted(
            taps, key=lambda t: (t.date, t.seconds, t.stop.position if t.stop else 0)
        ):
            if tap.stop is None:
                self.left_out["at no stop of the plan"] += 1
            elif (tap.date, tap.stop.key) in seen:
                self.left_out["repeated"] += 1
                continue
            else:
                seen.add((tap.date, tap.stop.key))
            rounds[tap.date, tap.van].append(tap)
        return list(rounds.values())

    def _are_tapped_first(self) -> bool:
        """A gap follows the listed time of the box before or the box after, where those differ."""
        by_leg = defaultdict(list)
        for left, came in (pair for its in self.rounds for pair in pairwise(its)):
            if left.stop and came.stop and not self._flaw(left, came, tapped_first=False):
                by_leg[left.stop, came.stop].append(came.seconds - left.seconds)
        if not by_leg:
            return False
        seconds = np.array([median_low(its) for its in by_leg.values()])
        terms = np.array(
            [(1, b.drive_seconds, a.service_seconds, b.service_seconds) for a, b in by_leg]
        )
        before, after = (_misfit(terms[:, [0, 1, listed]], seconds) for listed in (2, 3))
        evidence = 2 * max(len(by_leg) - _CLEAR_EVIDENCE, 0) * np.log(after / before)
        if abs(evidence) > _CLEAR_EVIDENCE:
            return bool(evidence > 0)
        return self._are_at_once(max(float(np.median(seconds - terms[:, 1])), _SHORTEST_GAP))

    def _are_at_once(self, emptying: float) -> bool:
        """Whether taps crowd just after posted times, sooner than boxes can be emptied."""
        delays = np.array(
            [
                came.seconds - came.posted
                for its in self.rounds
                for left, came in pairwise([None, *its])
                if came and came.posted is not None and (not left or left.seconds < came.posted)
            ]
        )
        soon = max(_AT_ONCE * emptying, self.tick)
        # Drivers who do not wait tap as often just before the posted time as just after.
        before, after, later = np.histogram(delays, soon * np.array([-1, 0, 1, 2]) - 0.5)[0]
        return bool(after - before > 2 + 2 * later)

    def _of_round(self, taps: Sequence[Tap]) -> Iterator[Gap]:
        gaps, moved_breaks = [], 0
        for left, came in pairwise(taps):
            start, end, seconds = left.stop, came.stop, came.seconds - left.seconds
            if end is None:
                continue
            if cause := self._flaw(left, came, self.tapped_first):
                self.left_out[cause] += 1
                moved_breaks += seconds < end.break_seconds
            elif start:
                box = start.box if self.tapped_first else end.box
                leaving = left.seconds + self.tapped_first * start.service_seconds
                drive = drive_to(end, came.date, leaving)
                gaps.append(Gap(came.date, came.van, end, box, drive, seconds))
        # A break that was not taken where it was planned would pass for a hold-up.
        gaps.sort(key=lambda gap: gap.drive.planned - gap.seconds)
        self.left_out += Counter({_ODD: len(gaps[:moved_breaks])})
        yield from gaps[moved_breaks:]

    def _flaw(self, left: Tap, came: Tap, tapped_first: bool) -> str:
        start, end = left.stop, came.stop
        if start is None or end is None or end.before != start.key:
            return "not straight after the stop that the plan puts before"
        if end.has_halt:
            return "with a break or a call at a depot"
        if not (left if tapped_first else came).is_emptied:
            return "at a box that was not emptied"
        drive = end.drive_seconds
        soonest = (
            _QUICKEST_DRIVE * drive + tapped_first * _QUICKEST_EMPTYING * start.service_seconds
        )
        if came.posted is not None and left.seconds + soonest < came.posted:
            return "where the van may have waited for the posted time"
        shortest = max(_SHORTEST_GAP, _QUICKEST_DRIVE * drive / 2) - self.tick
        is_likely = shortest < came.seconds - left.seconds <= 2 * drive + _LONGEST_HOLD_UP
        return "" if is_likely else _ODD

    def _without_daily_breaks(self, gaps: Sequence[Gap]) -> list[Gap]:
        beyond = defaultdict(list)
        for gap in gaps:
            beyond[gap.leg].append(gap.seconds - 2 * gap.drive.planned - self.listed[gap.box])
        rests = {leg for leg, its in beyond.items() if median_low(its) > _LONGEST_EMPTYING}
        kept = [gap for gap in gaps if gap.leg not in rests]
        self.left_out += Counter({_ODD: len(gaps) - len(kept)})
        return kept


def _misfit(terms: np.ndarray, seconds: np.ndarray) -> float:
    return float(np.abs(seconds - terms @ np.linalg.lstsq(terms, seconds)[0]).mean()) + 1
