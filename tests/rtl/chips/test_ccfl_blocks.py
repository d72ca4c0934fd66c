"""The blocks that both CCFL controllers share, each alone."""

import itertools
import math

import pytest

from backlit.chips.ccfl.burning import BurnDetector
from backlit.chips.ccfl.bursts import BurstKeeper
from backlit.chips.ccfl.lamps import LampWatch
from backlit.chips.ccfl.supply import SupplyFollower
from backlit.stages.full_bridge import FullBridgeStage
from tests.rtl.probing import probe_of

TICK_HZ = 10e3
RUNNING = {"tick": 1, "steady": 1, "found": 1, "lit": 1, "flowing": 1}
DARK = {"lit": 0, "flowing": 0, "found": 0}


def keeper(*, patient=True):
    probe = probe_of(lambda: BurstKeeper(tick_hz=TICK_HZ, patient=patient), TICK_HZ)
    probe.apply(1e-3, tick=1)
    assert probe.get("on"), "there are no gaps until the inverter is steady"
    probe.apply(1e-3, **RUNNING)
    assert not probe.get("on")
    return probe


def outlasts_its_wish(probe, **levels):
    probe.apply(1e-3, wanted=1, **levels)
    probe.apply(1e-3, wanted=0)
    return probe.get("on")


@pytest.mark.parametrize("patient", [False, True])
def test_a_burst_waits_for_its_lamp(patient):
    probe = keeper(patient=patient)
    assert not outlasts_its_wish(probe)
    assert outlasts_its_wish(probe, **DARK)
    probe.apply(1e-3, settled=1)
    assert probe.get("on") == patient
    probe.apply(1e-3, lit=1)
    assert not probe.get("on")


def test_a_cleared_drive_is_sought_in_the_next_burst():
    probe = keeper()
    probe.apply(1e-3, cleared=1, found=0)
    probe.apply(1e-3, cleared=0)
    assert not probe.get("on")
    assert outlasts_its_wish(probe)
    probe.apply(1e-3, found=1)
    assert not outlasts_its_wish(probe, found=0)


@pytest.mark.parametrize(
    ("gap_s", "relights", "restrike"), [(10e-3, 0, 0), (14e-3, 0, 1), (14e-3, 1, 0)]
)
def test_only_a_lamp_that_has_cooled_in_a_gap_is_struck_afresh(gap_s, relights, restrike):
    probe = keeper()
    probe.apply(gap_s, **DARK)
    probe.apply(1e-3, wanted=1, flowing=relights)
    probe.set(settled=1)
    assert probe.run(30e-3).max("restrike") == restrike


def detector():
    probe = probe_of(lambda: BurnDetector(firm_mv=384), TICK_HZ)
    probe.apply(1e-3, tick=1, guarded=1, steady=1, reference=1250, voltage=1000)
    return probe


@pytest.mark.parametrize(
    ("levels", "burning", "glowing"),
    [
        ({}, 1, 1),
        ({"flowing": 0}, 0, 0),
        ({"guarded": 0}, 0, 0),
        ({"steady": 0}, 1, 0),
        ({"steady": 0, "current": 420}, 1, 1),
        ({"voltage": 1750}, 1, 1),
        ({"voltage": 1850}, 0, 1),
        ({"voltage": 1850, "tick": 0}, 1, 1),
    ],
)
def test_a_lamp_with_current_burns_unless_it_is_worn(levels, burning, glowing):
    probe = detector()
    probe.apply(1e-3, **{"flowing": 1} | levels)
    assert (probe.get("burning"), probe.get("glowing")) == (burning, glowing)


def test_the_voltage_of_a_lamp_that_has_gone_out_is_no_sign_of_wear():
    probe = detector()
    probe.apply(1e-3, flowing=1)
    probe.apply(1 / TICK_HZ, flowing=0, voltage=1850)
    probe.apply(1e-3, flowing=1, tick=0)
    assert probe.get("burning")


@pytest.mark.parametrize(("reference_mv", "dimmed"), [(1250, 0), (1180, 0), (1100, 1), (300, 1)])
def test_a_lower_reference_counts_as_dimmed(reference_mv, dimmed):
    probe = detector()
    probe.apply(1e-3, reference=reference_mv)
    assert probe.get("dimmed") == dimmed


def test_overruns_are_remembered_until_the_lamp_lights():
    probe = detector()

    def after(**levels):
        probe.apply(1 / TICK_HZ, **levels)
        probe.apply(1e-3, cleared=0)
        return probe.get("climbing"), probe.get("glowing")

    assert after(cleared=1) == (0, 0)
    assert after(flowing=1) == (0, 0)
    assert after(current=350) == (0, 0)
    assert after(current=420) == (0, 1)
    assert after(current=0) == (0, 0)
    assert after(cleared=1, flowing=0) == (1, 0)
    assert after(voltage=480) == (0, 0)
    assert after(voltage=540) == (1, 0)
    assert after(flowing=1) == (0, 0)
    assert after(lit=1) == (0, 1)
    assert after(cleared=1) == (0, 0)


def follow(probe, volts, width, clocks=1500):
    """The width once it has taken every trim. 3840 counts stand for 27.5 V."""
    probe.set(reading=round(volts / 27.5 * 3840))
    for _ in range(clocks):
        probe.apply(1, width=int(width))
        if probe.get("trimming"):
            half = 1 << len(probe.block.trim) - 1
            width += ((probe.get("trim") + half) % (2 * half) - half) / 32
    return width


@pytest.fixture
def follower():
    def sensitivity(width):  # of a fundamental that is sin(π/2 · width/400)
        return 800 / math.pi * math.tan(math.pi / 800 * min(width, 330))

    def build():
        stage = FullBridgeStage()
        return SupplyFollower(stage, sensitivity, clock_hz=48e6, high=340, ripple_v=0.05)

    probe = probe_of(build)
    probe.block = build()
    probe.apply(1000, ready=1, reading=3072)
    return probe


def test_the_follower_holds_the_fundamental_over_the_supply_range(follower):
    width = 80
    goal_v = 22 * math.sin(math.pi / 800 * width)
    for start_v, volts in itertools.pairwise((22, 8, 15, 22)):
        for step in range(1, 101):
            width = follow(follower, start_v + (volts - start_v) * step / 100, width, 20)
        assert volts * math.sin(math.pi / 800 * width) == pytest.approx(goal_v, rel=0.05)


def test_the_follower_aims_ahead_of_a_leap_for_a_moment(follower):
    ahead = follow(follower, 15, follow(follower, 12, 80), 300)
    assert 0.75 < ahead / follow(follower, 15, ahead) < 0.9


def test_a_leap_to_the_top_of_the_scale_never_widens_the_pulses(follower):
    assert follow(follower, 27, 80, 300) < 80


def test_the_follower_rests_in_ripple_and_while_the_regulator_is_busy(follower):
    widths = [follow(follower, volts, 80, 50) for volts in (21.95, 22.05) * 3]
    assert widths[1:] == [80] * 5  # the first trough finds it at the edge of its band
    follower.set(ready=0)
    assert follow(follower, 12, 80, 50) == 80


@pytest.mark.parametrize(
    ("lamps_mv", "ignited", "found"),
    [
        ((1250, 1300, 1200), 1, (1000, 0, 0)),
        ((1300, 651, 1200), 1, (1000, 0, 0)),
        ((1300, 649, 1200), 1, (1300, 1, 2)),
        ((0, 0, 1200), 1, (1200, 1, 2)),
        ((1200, 1300, 0), 0, (1100, 1, 3)),
        ((100, 0, 0), 1, (1000, 0, 0)),
    ],
)
def test_a_lamp_under_half_of_the_brightest_is_missed_and_named(lamps_mv, ignited, found):
    probe = probe_of(lambda: LampWatch(lamps=3, striking_mv=200))
    levels = {f"lamp{n}": level for n, level in enumerate(lamps_mv, 1)}
    probe.apply(20, mean=1000, ignited=ignited, **levels)
    assert tuple(map(probe.get, ("current", "missing", "which"))) == found
