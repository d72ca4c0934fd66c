"""What the lamp loop, which both CCFL chips share, does round a burst gap."""

import numpy as np
import pytest

from backlit.chips import OB3309
from backlit_design.chips.ob3309.conformance.pins import EXTERNAL, duty, loop, pulse_train
from tests.rtl.probing import chip_probe

PARTS = {"rt_ohm": 36e3, "ri_ohm": 120e3, "stime_farad": 0.47e-6, "cmp_farad": 47e-9}
SOFT_ON_S = 47e-9 * 2 / 60e-6 * 0.3 / 0.45  # to 30 % duty: twice the 480 µs that a lamp is given


@pytest.fixture(scope="module")
def regulating():
    probe = chip_probe(OB3309, **PARTS)
    probe.apply(30e-3, dmod=EXTERNAL, dim=5, cs=1.25)
    loop(probe, "cs").steer(0.3, 1.25)
    probe.run(1e-3)
    return probe


@pytest.fixture
def probe(regulating):
    with regulating.aside():
        yield regulating


def gap(probe):
    probe.apply(2e-3, dim=0)
    probe.set(dim=5)


def rise(probe, seconds):
    """How far the duty moves while CS is low."""
    with probe.aside():
        before = duty(probe)
        probe.apply(seconds, cs=0.9)
        probe.apply(100e-6, cs=1.25)
        return duty(probe) - before


def test_drive_does_not_wind_up_while_a_burst_ramps(probe):
    before = duty(probe)
    gap(probe)
    probe.apply(0.9 * SOFT_ON_S, cs=0.9)
    probe.apply(SOFT_ON_S, cs=1.25)
    assert duty(probe) == pytest.approx(before, abs=5e-4)


def test_drive_creeps_after_a_gap_until_the_current_is_back(probe):
    free = rise(probe, 1e-3)
    gap(probe)
    probe.apply(2 * SOFT_ON_S, cs=1.24)
    assert 0 < rise(probe, 1e-3) < free / 2
    probe.apply(200e-6, cs=1.26)
    assert rise(probe, 1e-3) == pytest.approx(free, rel=0.2)


def test_trip_level_comes_down_once_the_lamp_is_lit():
    probe = chip_probe(OB3309, **PARTS)
    probe.apply(2e-3, dmod=EXTERNAL, dim=5, vs=0.5)
    assert probe.get("vs_level") > 2000
    probe.apply(1e-3, cs=1.25)
    assert 900 / 1900 * 2000 < probe.get("vs_level") < 2000  # over the lamp's own 900 V


@pytest.mark.parametrize(("vs", "level_mv"), [(1.6, 1900), (1.85, 2160)])
def test_trip_level_stays_above_a_lamp_that_runs_near_the_lower_one(vs, level_mv):
    probe = chip_probe(OB3309, **PARTS)
    probe.apply(2e-3, dmod=EXTERNAL, dim=5, vs=vs)
    probe.apply(3e-3, cs=1.25)
    assert probe.get("vs_level") == level_mv


def test_dimming_begins_6_ms_after_the_change_of_frequency():
    probe = chip_probe(OB3309, **PARTS)
    probe.apply(5e-3, dmod=EXTERNAL, dim=0)
    probe.set(cs=1.24)
    starts, _ = pulse_train(probe, 20e-3)
    periods = starts[2:] - starts[:-2]
    arrived = starts[np.argmax(periods > 0.999 / 50e3)]
    assert starts[-1] - arrived == pytest.approx(6e-3, abs=0.7e-3)  # and the soft off
