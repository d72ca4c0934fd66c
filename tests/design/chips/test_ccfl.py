"""Both CCFL controllers beyond their examples: other lamps, other tanks and other moments."""

import dataclasses
import functools
import itertools
from pathlib import Path

import numpy as np
import pytest

from backlit_design import load_design
from backlit_design.chips.ccfl import scenarios as ccfl
from backlit_design.chips.ccfl.supplies import supply_step
from backlit_design.chips.ob3309 import scenarios as ob3309
from backlit_design.chips.oz960 import scenarios as oz960
from backlit_sim import Scenario, above, below
from tests.conftest import EXAMPLES

pytestmark = pytest.mark.slow

TANKS = sorted((Path(__file__).parent / "tanks").glob("o[zb]*.toml"))
CHIPS = pytest.mark.parametrize("chip", ["oz960", "ob3309"])
INVERTERS = {"OZ960": oz960.OZ960Rig, "OB3309": ob3309.OB3309Rig}


@pytest.fixture(scope="module")
def quick(tmp_path_factory):
    """A chip's example with short timers, and perhaps more lines."""

    @functools.cache
    def design(chip, extra=""):
        text = (EXAMPLES / f"{chip}.toml").read_text("utf-8")
        for long, short in {'CTIMR = "1u': 'CTIMR = "68n', '"0.47u': '"47n'}.items():
            text = text.replace(long, short)
        path = tmp_path_factory.mktemp(chip) / f"{chip}.toml"
        path.write_text(text + extra, "utf-8")
        return load_design(path)

    return design


def play(design, story, *, plan=None, **lamp):
    """The result of ``story`` on the design's gateware, with a lamp that it was not built for."""
    stage = dataclasses.replace(design.stage, **lamp)
    setup = dataclasses.replace(design.setup, stage=stage, plan=plan or design.plan)
    script = ccfl.on(INVERTERS[design.spec.name], story)
    return design.spec.suite.run(setup, [Scenario("test", "", script)])[0]


def passes(result):
    assert [f"{check.name}: {check.measured:.4g}" for check in result.failures] == []
    assert result.verdict == "pass"


def bursts_at_once(inverter):
    """Bursts, with no wait for the OB3309's protections to be armed or to act."""
    inverter.blanking_s, inverter.trip_s = 0, 5e-3
    ccfl.sweep_bursts(inverter, inverter.use_bursts(), (0.9, 0.1))


class Overshoots(Exception):
    """The step from 8 V to 22 V overshoots by more than the scenario's 10 %."""


OVERSHOOTS = pytest.mark.xfail(strict=True, raises=Overshoots)


def passes_or_overshoots(result, *, bound):
    """Anything but an overshoot of less than ``bound`` at 22 V is an ordinary failure."""
    if [check.name for check in result.failures] == ["Overshoot on the way to 22 V"]:
        assert result.failures[0].measured < bound
        raise Overshoots
    passes(result)


def test_noise_at_the_dark_end_of_the_ob3309s_ramp_gives_no_light(quick):
    design = quick("ob3309")
    bench = design.spec.suite.bench(design.setup)
    assert bench.run(20e-3).max("i_lamp") > 7e-3
    bench.set(dmod=2.5, dim=2.0)
    assert bench.run(30e-3).between(30e-3, 1).max("i_lamp") < 7e-6


LAMPS = itertools.product(INVERTERS, [supply_step, bursts_at_once], [10e3, 40e3], [20e-6, 200e-6])


@pytest.mark.parametrize(("chip", "story", "negative_ohm", "plasma_s"), list(LAMPS))
def test_lamp_range(quick, chip, story, negative_ohm, plasma_s):
    passes(play(quick(chip.lower()), story, negative_ohm=negative_ohm, plasma_s=plasma_s))


@pytest.mark.parametrize("chip", [pytest.param("oz960", marks=OVERSHOOTS), "ob3309"])
def test_a_front_end_without_the_supply_input_still_regulates(quick, chip):
    grounded = dataclasses.replace(quick(chip).plan, supply=None)
    passes_or_overshoots(play(quick(chip), supply_step, plan=grounded), bound=0.16)


@CHIPS
def test_the_slowest_lamp_raises_no_false_fault_at_the_lowest_supply(quick, chip):
    def story(inverter):
        inverter.bench.set(supply_v=inverter.stage.supply_min_v)
        ccfl.sweep_bursts(inverter, inverter.use_bursts(), [0.1])

    passes(play(quick(chip), story, negative_ohm=40e3, plasma_s=200e-6))


@CHIPS
def test_the_light_follows_the_ends_of_the_dimming_range(quick, chip):
    def story(inverter):
        bench, burst_s = inverter.bench, 1 / inverter.use_bursts()
        steady = inverter.start_armed()

        def light(brightness):
            inverter.dim(brightness)
            change, held = inverter.cycles(2 * burst_s), inverter.cycles(2 * burst_s)
            overshoot = max(inverter.overshoot(trace, steady) for trace in (change, held))
            bench.check(f"Overshoot at {brightness}", overshoot, "%", high=0.1)
            return held.rmss("i_lamp").mean() / steady.rms("i_lamp")

        # Each of the twelve steps among these four levels, once.
        for level in (0, 0.01, 0.99, 1, 0.99, 0.01, 0, 0.99, 0, 1, 0.01, 1):
            high = level and level + 0.04
            bench.check(f"Light at {level}", light(level), "%", low=level - 0.04, high=high + 1e-6)
        lights = [light(level) for level in (0, 0.003, 0.006, 0.01)]
        bench.check("Least rise of light", min(np.diff(lights)), "%", low=-0.001)

        # The lamp loses its afterglow in the dark, and needs its whole striking voltage again.
        inverter.dim(0)
        inverter.run(0.2)
        inverter.dim(1)
        back = inverter.cycles(50e-3)
        bench.check("Overshoot after the dark", inverter.overshoot(back, steady), "%", high=0.1)
        inverter.check_regulates("after the dark")

    passes(play(quick(chip), story))


@pytest.mark.parametrize("path", TANKS, ids=lambda path: path.stem)
def test_other_tanks(path):
    design = load_design(path)
    # This tank keeps its ratings in its own bursts of 220 Hz, but not in bursts of 100 Hz.
    warned = ["relight"] if path.stem == "oz960-5v" else []
    assert len(design.cautions) == len(warned)
    assert all(word in caution.cause for word, caution in zip(warned, design.cautions, strict=True))
    for story in (ccfl.cold_start, supply_step, ccfl.no_lamp, bursts_at_once):
        passes(play(design, story))


@CHIPS
def test_the_limit_holds_wherever_in_a_cycle_the_lamp_is_lost(quick, chip):
    def story(inverter):
        bench = inverter.bench
        bench.set(supply_v=inverter.stage.supply_min_v)  # the widest pulses, and the weakest brake
        for step in range(6):
            bench.set(lamp_open=0, restart=1)
            bench.run(1e-3)
            bench.set(restart=0)
            inverter.start()
            for edge in (below, above):
                bench.run(1e-3, until=edge(inverter.gate))
            bench.run(step / 12 / inverter.operating_hz)
            bench.set(lamp_open=1)
            inverter.check_voltage(f"At {30 * step}°", bench.run(1e-3))

    passes(play(quick(chip), story))


@CHIPS
def test_a_lit_lamp_with_no_feedback_is_shut_down_by_the_ignition_timer(quick, chip):
    def story(inverter):
        inverter.bench.set(feedback_open=1)
        inverter.enable()
        trace = inverter.run(1.03 * inverter.gives_up_s + 5e-3)
        inverter.require("Lamp strikes", trace.max("lit") == 1)
        inverter.check_gives_up(trace)
        inverter.check_stays_off("Pulses after the shutdown")

    passes(play(quick(chip), story))


@pytest.mark.parametrize(
    ("story", "change", "failure"),
    [
        (ccfl.warm_start, {"strike_v": 2500}, "Lamp strikes"),
        (ccfl.warm_start, {"sense_ohm": 300}, "Lamp current"),
        (ccfl.no_lamp, {"divider": 1500}, "Highest voltage"),
    ],
    ids=["dead lamp", "wrong resistor", "wrong divider"],
)
def test_scenarios_fail_on_a_wrong_stage(quick, story, change, failure):
    assert failure in [check.name for check in play(quick("oz960"), story, **change).failures]


def test_straps_decide_which_dimming_scenarios_run(quick):
    design = quick("ob3309", '\n[straps]\nDMOD = "VDD"\nDIM = "1.1V"\n')
    names = ("warm-start", "burst-dimming", "pwm-dimming", "fault-trip")
    results = design.spec.suite.run(design.setup, [design.scenarios[name] for name in names])
    assert [result.skipped for result in results] == [
        "the straps hold the brightness at 50 %",
        "DMOD is strapped for analog dimming",
        "DMOD is strapped for analog dimming",
        "the straps hold the brightness at 50 %",
    ]
