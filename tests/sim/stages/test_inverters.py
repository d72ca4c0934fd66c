"""The two CCFL models, open loop, against closed-form results."""

import dataclasses
import math

import numpy as np
import pytest

from backlit.stages.full_bridge import FullBridgeStage
from backlit.stages.push_pull import PushPullStage
from tests.sim.stages.inverters import drive, idle, run, steady, stop

BRIDGE, PUSH_PULL = FullBridgeStage(), PushPullStage()
BOTH = pytest.mark.parametrize(
    ("stage", "share", "hz"),
    [(BRIDGE, 0.42, 60e3), (PUSH_PULL, 0.72, 50e3)],
    ids=["full_bridge", "push_pull"],
)


def bridge_rms_v(share, hz, load_ohm):
    """The reference bridge's output into a resistor, summed over the harmonics of its pulses."""
    order = np.arange(1, 100, 2)
    source = 93 * 12 * math.sqrt(8) / math.pi * np.sin(order * math.pi * share / 2) / order
    s = 2j * math.pi * hz * order
    series, shunt = 93**2 * (0.1 + 1 / (s * 1e-6)), 1 / (s * 3.0) + 1 / 5e6
    leakage, output = 600 + s * 0.26, s * 15e-12 + 1 / load_ohm
    winding = 1 + leakage * output
    return np.linalg.norm(source / (winding + series * (output + shunt * winding)))


def lit(stage, share, hz, **parameters):
    engine = drive(idle(stage, strike_v=300, **parameters), share, hz)
    run(engine, 4e-3)
    engine.set(strike_v=stage.strike_v)
    return engine


@pytest.mark.parametrize("clock_hz", [24e6, 48e6, 192e6])
@pytest.mark.parametrize(("share", "hz"), [(0.1, 75e3), (0.8, 60e3), (0.4, 120e3), (0.5, 30e3)])
def test_unlit_bridge_is_the_linear_tank(share, hz, clock_hz):
    engine = drive(idle(BRIDGE, clock_hz=clock_hz, lamp_open=1), share, hz)
    measured = steady(engine, hz, 12e-3).rms("v_lamp")
    assert measured == pytest.approx(bridge_rms_v(share, hz, math.inf), rel=0.005)


@pytest.mark.parametrize("share", [0.45, 0.8])
def test_lit_bridge_is_the_tank_loaded_by_the_lamps_characteristic(share):
    trace = steady(lit(BRIDGE, share, 60e3), 60e3)
    volts, amperes = trace.rms("v_lamp"), trace.rms("i_lamp")
    assert volts == pytest.approx(650 - 20e3 * (amperes - 6.5e-3), rel=0.01)
    assert volts == pytest.approx(bridge_rms_v(share, 60e3, volts / amperes), rel=0.01)


def test_diodes_make_a_square_wave_of_push_pull_pulses_above_resonance():
    # 810 V of fundamental, times 1 / ((80 / 55.92)² - 1).
    for share in (0.6, 0.9):
        trace = steady(drive(idle(PUSH_PULL, lamp_open=1), share, 80e3), 80e3)
        assert trace.rms("v_lamp") == pytest.approx(774, rel=0.02)
        assert (trace.min("v_drain1"), trace.max("v_drain1")) == pytest.approx((-0.7, 24.7))


@pytest.mark.parametrize(
    ("stage", "share", "hz"),
    [(BRIDGE, 0.2, 80e3), (PUSH_PULL, 0.45, 64e3), (PUSH_PULL, 0.42, 50e3)],
)
def test_design_equation_for_the_open_voltage(stage, share, hz):
    trace = steady(drive(idle(stage, lamp_open=1), share, hz), hz)
    assert trace.rms("v_lamp") == pytest.approx(stage.open_voltage(share, hz), rel=0.08)


@BOTH
def test_design_equation_for_the_lamp_current(stage, share, hz):
    trace = steady(lit(stage, share, hz), hz)
    assert trace.rms("i_lamp") == pytest.approx(stage.lamp_current(share, hz), rel=0.08)


@BOTH
def test_power_from_the_supply_reaches_the_lamp_or_a_loss(stage, share, hz):
    trace = steady(lit(stage, share, hz, diode_v=0, switch_farad=0, core_ohm=1e9), hz)
    switches = 2 if stage is BRIDGE else 1
    spent_w = trace.rms("v_lamp") * trace.rms("i_lamp") + 600 * trace.rms("i_secondary") ** 2
    spent_w += switches * 0.05 * trace.rms("i_primary") ** 2
    assert 12 * trace.mean("i_supply") == pytest.approx(spent_w, rel=0.02)


def test_magnetising_current_follows_the_volt_seconds():
    # 12 V for 10 µs on 3 H / 75².
    trace = steady(lit(PUSH_PULL, 1.0, 50e3), 50e3, 50e-3)
    swing_a = trace.max("i_magnetising") - trace.min("i_magnetising")
    assert swing_a == pytest.approx(0.225, rel=0.01)
    assert abs(trace.mean("i_magnetising")) < 0.002


def test_magnetising_current_walks_when_one_gate_is_longer():
    engine = lit(PUSH_PULL, 0.72, 50e3)
    engine.pulse("gate1", 50e3, 0.40)
    assert steady(engine, 50e3).mean("i_magnetising") > 0.02


def test_a_shorted_leg_is_seen():
    engine = idle(BRIDGE)
    engine.set(pdr_c=0, ndr_d=1)
    trace = run(engine, 50e-9)
    assert trace.min("shoot_through") == 1
    assert trace.mean("i_supply") == pytest.approx(120, rel=0.01)


def test_both_push_pull_gates_on_is_seen():
    engine = idle(PUSH_PULL)
    engine.set(gate1=1, gate2=1)
    assert run(engine, 50e-9).min("shoot_through") == 1


@pytest.mark.parametrize(
    ("hz", "farad", "soft"),
    [(75e3, 500e-12, 1), (100e3, 500e-12, 1), (60e3, 500e-12, 0), (100e3, 200e-9, 0)],
    ids=["shorted", "above resonance", "below resonance", "too much capacitance"],
)
def test_transitions_are_soft_only_when_a_lagging_current_swings_the_leg(hz, farad, soft):
    engine = idle(BRIDGE, lamp_open=1, lamp_shorted=hz == 75e3, switch_farad=farad)
    run(drive(engine, 0.7, hz, dead_s=380e-9), 12e-3)
    engine.set(transitions=0, soft_transitions=0)
    assert run(engine, 40 / hz).max("shoot_through") == 0
    assert (engine.get("transitions"), engine.get("soft_transitions")) == (160, 160 * soft)


@BOTH
def test_diodes_empty_the_tank_when_the_gates_stop(stage, share, hz):
    engine = drive(idle(stage, lamp_open=1), share, hz)
    assert steady(engine, hz).max("v_lamp") > 1300
    stop(engine)
    assert run(engine, 5 / hz).mean("i_supply") <= 0
    run(engine, 3e-3)
    assert run(engine, 1e-3).rms("v_lamp") < 10


@pytest.mark.parametrize(("cold", "strike_v"), [(0, 1300), (1, 1495)])
def test_lamp_is_open_until_its_striking_voltage(cold, strike_v):
    engine = drive(idle(BRIDGE, cold=cold, supply_v=0), 0.2, 80e3)
    peak_v = 0
    for supply_v in np.linspace(0, 12, 400):
        engine.set(supply_v=supply_v)
        trace = run(engine, 50e-6)
        peak_v = max(peak_v, trace.max("v_lamp"), -trace.min("v_lamp"))
        if trace.max("lit"):
            break
        assert trace.rms("i_lamp") == 0
    assert engine.get("lit")
    assert peak_v / math.sqrt(2) == pytest.approx(strike_v, rel=0.01)


@pytest.mark.parametrize(("gap_s", "relights"), [(2e-3, True), (0.2, False)])
def test_lamp_goes_out_and_restrikes_easily_only_while_warm(gap_s, relights):
    engine = lit(BRIDGE, 0.3, 60e3)
    stop(engine)
    run(engine, gap_s)
    assert not engine.get("lit")
    assert run(drive(engine, 0.24, 60e3), 1e-3).max("lit") == relights


def test_a_burning_lamp_is_not_struck_again_by_its_own_peaks():
    """At 40 % of its current, with a striking level that every peak passes."""
    engine = lit(BRIDGE, 0.3, 60e3)
    burning = steady(engine, 60e3).rms("i_lamp")
    engine.set(strike_v=300)
    assert 0.3 < burning / 6.5e-3 < 0.45
    assert steady(engine, 60e3).rms("i_lamp") == pytest.approx(burning, rel=0.002)


@pytest.mark.parametrize("plasma_s", [20e-6, 200e-6])
def test_lamp_current_lags_a_step_as_the_design_equation_says(plasma_s):
    stage = dataclasses.replace(BRIDGE, plasma_s=plasma_s, supply_v=9, supply_min_v=8)
    engine = lit(stage, 0.62, 60e3)
    before = steady(engine, 60e3).rms("i_lamp")
    engine.set(supply_v=9.05)
    currents = run(engine, 300 / 60e3, buckets=300).rmss("i_lamp")
    # The lamp's resistance holds at first, so the current jumps with the supply and then creeps.
    creep = currents[-1] - before * 9.05 / 9
    lag_s = np.sum(currents[-1] - currents) / creep / 60e3
    assert 0.9 * stage.lamp_lag_s(60e3) < lag_s < 1.1 * stage.lamp_lag_s(60e3) + 30e-6


def test_a_steep_lamps_current_jumps_past_its_rating_at_8_volts():
    """There the current at the start of a pulse changes sign, so the dead time joins the pulse."""
    engine = idle(BRIDGE, supply_v=7.9, strike_v=300, negative_ohm=40e3, plasma_s=20e-6)
    hz, points = 48e6 / 840, []
    run(drive(engine, 594 / 840, hz, dead_s=19 / 48e6), 5e-3)
    for supply_v in np.arange(7.9, 8.15, 0.02):
        engine.set(supply_v=supply_v)
        points.append(steady(engine, hz, 2e-3).rms("i_lamp"))
    steps = np.diff(points)
    assert steps.max() > 5 * np.median(steps)
    assert points[steps.argmax()] < 6.5e-3 < points[steps.argmax() + 1]


@pytest.mark.parametrize("half_waves", [1, 2])
@pytest.mark.parametrize("rectifier_v", [0, 0.3])
def test_voltage_pin_reads_two_volts_at_the_limit(half_waves, rectifier_v):
    stage = FullBridgeStage(half_waves=half_waves, rectifier_v=rectifier_v)
    supply_v = 12 * 1700 / bridge_rms_v(0.6, 80e3, math.inf)
    trace = steady(drive(idle(stage, lamp_open=1, supply_v=supply_v), 0.6, 80e3), 80e3)
    assert trace.mean("ovp") == pytest.approx(2.0, rel=0.015)  # the sizing leaves ripple out


@pytest.mark.parametrize(
    ("stage", "pin", "hz", "share", "supply_v"),
    [
        (BRIDGE, "fb", 57.6e3, 0.72, 8),
        (BRIDGE, "fb", 57.6e3, 0.215, 22),
        (PUSH_PULL, "cs", 50e3, 0.79, 10.8),
        (PUSH_PULL, "cs", 50e3, 0.68, 13.2),
    ],
)
def test_current_pin_follows_the_rms_at_both_ends_of_the_supply(stage, pin, hz, share, supply_v):
    trace = steady(lit(stage, share, hz, supply_v=supply_v), hz)
    assert trace.mean(pin) / 1.25 == pytest.approx(trace.rms("i_lamp") / stage.lamp_a, rel=0.025)


@pytest.mark.parametrize(
    ("stage", "pin", "hz", "shares"),
    [
        (FullBridgeStage(current_attack_s=10e-3), "fb", 57.6e3, (0.72, 0.215)),
        (PushPullStage(current_attack_s=1e-6), "cs", 50e3, (0.79, 0.68)),
    ],
    ids=["averager", "peak detector"],
)
def test_plain_detectors_drift_from_the_rms_across_the_supply(stage, pin, hz, shares):
    ends = zip(shares, (stage.supply_min_v, stage.supply_max_v), strict=True)
    traces = [steady(lit(stage, share, hz, supply_v=supply_v), hz) for share, supply_v in ends]
    low, high = (trace.mean(pin) / trace.rms("i_lamp") for trace in traces)
    assert abs(high / low - 1) > 0.04


@pytest.mark.parametrize(
    ("fault", "high"),
    [
        ({}, {"cs"}),
        ({"lamp_open": 1}, {"vs"}),
        ({"lamp_shorted": 1}, {"cs", "prt"}),
        ({"grounded": 1}, set()),
        ({"feedback_open": 1}, set()),
    ],
    ids=["sound", "lamp open", "lamp shorted", "grounded", "feedback open"],
)
def test_what_each_fault_does_to_the_sense_pins(fault, high):
    engine = lit(PUSH_PULL, 0.72, 50e3)
    engine.set(**fault)
    trace = steady(engine, 50e3)
    thresholds = {"cs": 0.8, "vs": 2.0, "prt": 1.25}
    assert {pin for pin, level in thresholds.items() if trace.mean(pin) > level} == high
