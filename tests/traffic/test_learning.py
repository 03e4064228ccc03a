"""Learning from simulated tracks, whose factors are known."""

import gzip
import re

import numpy as np
import pytest

from routing_app.commands.cli import main
from routing_app.roads import TYPICAL_TRAFFIC, InputError, drive_between, read_traffic
from routing_app.roads.traffic.learning import ObservedDrive, Track, learn_traffic
from tests.traffic.towns import HOUR, TOWN, kerbside, mean_factor, simulate


def rounds(town, count, hour=9, factor=1.8, **more):
    rng = np.random.default_rng(hour)
    return [simulate(town, rng, hour, factor, **more)[0] for _ in range(count)]


def test_hours_are_found_despite_halts_and_bad_fixes(town):
    """Each measured hour gets its factor, the night stays near typical, and the error falls."""
    tracks = rounds(town, 25, halt=150) + rounds(town, 25, 14, 0.9, halt=150)
    for track in tracks:
        track.points[7::23] += 0.02
    learned = learn_traffic(town, tracks)
    assert mean_factor(town, learned.traffic, 9) == pytest.approx(1.8, rel=0.06)
    assert mean_factor(town, learned.traffic, 14) == pytest.approx(0.9, rel=0.06)
    night = mean_factor(town, TYPICAL_TRAFFIC, 3, "sun")
    assert mean_factor(town, learned.traffic, 3, "sun") == pytest.approx(night, rel=0.2)
    _, before, after = map(float, re.findall(r"error is ([\d.]+)%", " ".join(learned.report))[:3])
    assert before > 25
    assert after < 10
    assert "Mon 09:00-10:00, Mon 14:00-15:00" in learned.traffic.source


@pytest.mark.parametrize(("halt", "every"), [(60, 15), (45, 1), (90, 30)])
def test_short_halts_are_told_from_traffic(town, halt, every):
    """With no box list, because so many stands are of one length."""
    learned = learn_traffic(town, rounds(town, 25, halt=halt, every=every))
    assert mean_factor(town, learned.traffic, 9) == pytest.approx(1.8, rel=0.07)


def test_a_brief_stand_is_a_halt_only_at_a_box(town):
    """Elsewhere it is a red light, and counts."""
    rng = np.random.default_rng(3)
    tracks, boxes = zip(*(simulate(town, rng, 9, 1, 15, every=5) for _ in range(25)), strict=True)
    known = learn_traffic(town, tracks, boxes=[box for its in boxes for box in its])
    assert mean_factor(town, known.traffic, 9) == pytest.approx(1, rel=0.06)
    assert mean_factor(town, learn_traffic(town, tracks).traffic, 9) > 1.07


def test_a_slow_street_is_found(town):
    """In the one direction in which it is slow."""
    west, east = TOWN.at("v", east=10), TOWN.at("B", east=-10)

    def slow(a, b):
        return 2.5 if a[0] == b[0] == west[0] and b[1] > a[1] else 1

    traffic = learn_traffic(
        town, rounds(town, 60, factor=1.3, halt=150, every=5, slow=slow)
    ).traffic
    there = drive_between(town, west, east, "mon", 9 * HOUR, traffic)
    back = drive_between(town, east, west, "mon", 9 * HOUR, traffic)
    assert there.seconds > 1.8 * back.seconds


def test_one_short_track_moves_little(town):
    """It is shrunk towards the typical profile, and the report admits that it was not tested."""
    learned = learn_traffic(town, rounds(town, 1, factor=2.5, stops=2))
    assert mean_factor(town, TYPICAL_TRAFFIC, 9) < mean_factor(town, learned.traffic, 9) < 1.7
    assert not learned.traffic.roads
    assert "too little driving" in learned.report[-1]


def test_timed_drives_are_enough(town):
    """One that took all day is left out, and said to be."""
    rng, drives = np.random.default_rng(4), []
    for _ in range(150):
        ends = kerbside(rng), kerbside(rng)
        taken = drive_between(town, *ends).free_seconds * 1.7 * rng.uniform(0.7, 1.3)
        drives += [ObservedDrive(*ends, 11, taken)] * (taken > 0)
    learned = learn_traffic(town, drives=[*drives, drives[0]._replace(taken_seconds=30_000)])
    assert mean_factor(town, learned.traffic, 11) == pytest.approx(1.7, rel=0.06)
    assert "left out 1 with" in learned.report[0]


@pytest.mark.parametrize(
    ("fixes", "step", "lat"), [(0, 9, 45), (1, 9, 45), (50, 9, 45), (50, 600, 45), (50, 9, 46)]
)
def test_no_driving_is_an_error(town, fixes, step, lat):
    """An empty track, a parked van, sparse fixes and another town never give a profile."""
    lons = 7 + np.arange(fixes) * (5e-4 if step > 9 or lat > 45 else 0)
    track = Track(1.8e9 + step * np.arange(fixes), np.column_stack((np.full(fixes, lat), lons)))
    with pytest.raises(InputError, match="no driving"):
        learn_traffic(town, [track])


def test_the_command(town, tmp_path, capsys):
    """It writes a profile that can be read, and will not overwrite its own input."""
    rows = [
        f"{van},{seconds:.0f},{lat:.6f},{lon:.6f}"
        for van, track in enumerate(rounds(town, 20, halt=150))
        for seconds, (lat, lon) in zip(*track, strict=True)
    ]
    tracks, out = tmp_path / "vans.csv.gz", tmp_path / "new" / "traffic.json"
    tracks.write_bytes(gzip.compress("\n".join(["van,time,lat,lon", *rows]).encode()))
    given = ["learn", "--map", str(TOWN.write(tmp_path / "town.osm")), "--tracks", str(tracks)]
    assert main([*given, "--out", str(out)]) == 0
    assert "left out of the fit" in capsys.readouterr().out
    assert mean_factor(town, read_traffic(out), 9) == pytest.approx(1.8, rel=0.07)
    assert main([*given, "--out", str(tracks)]) == 2
    assert main([*given, "missing.gpx", "--out", str(out)]) == 2
    assert re.search("(?s)would overwrite.*missing.gpx: cannot read", capsys.readouterr().err)
