"""Scenarios about PWM dimming and phase shift."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from backlit.chips import Fault
from backlit_sim import Trip
from backlit_sim.engine import above, below
from backlit_sim.engine.trace import Trace
from backlit_sim.scenarios.bench import Bench
from backlit_sim.scenarios.results import Chart, Curve
from backlit_sim.scenarios.suite import NotApplicable

from .limits import SUPPLY_WAIT_S, charging_a, climb_s, precharge_s, settling_s
from .suite import (
    SUITE,
    change,
    check_currents,
    check_dark,
    check_headroom,
    check_lit,
    dim,
    goal_a,
    is_direct,
    output_v,
    period_s,
    run_periods,
    start,
    strings,
)

_CODES = (254, 191, 128, 64, 26, 13, 3)  # the last is the code for 1 %
_ANSWER_S = 100e-6  # in which the loop has answered a load, and FB has been read again
_DRIFT_V = 0.3
_MOST_RIPPLE_V = 2.0  # half of what counts as a short on FB
_STEPS = (0, 3, 0, 252, 0, 255, 3, 252, 3, 255, 252, 255, 0)  # from each of four codes to each


def _lit_trace(bench: Bench, code: int) -> Trace:
    """A dimming period, in buckets short enough that some lie wholly inside each pulse."""
    bucket_s = min(code / 3, 1) / 255 * period_s(bench)
    return bench.run(period_s(bench), resolution_s=bucket_s)


def _is_shifted(bench: Bench) -> bool:
    return not is_direct(bench) and not 1.2 <= bench.get("fsw") < 3.6


def _droop_v(bench: Bench, code: int) -> float:
    """FB is read as a short pulse begins. If all strings start together, it falls from there."""
    pulse_s, load_a = code / 255 * period_s(bench), goal_a(bench) * len(strings(bench))
    if _is_shifted(bench) or pulse_s > _ANSWER_S:
        return 0.0
    return float(min(0.25, load_a * pulse_s / bench.setup.stage.output_farad))


def _sweep(bench: Bench, name: str) -> Curve:
    errors = []
    for code in _CODES:
        change(bench, code)
        trace = run_periods(bench, 2e-3)
        label = f"{name}, {code / 2.55:.3g} %"
        check_currents(bench, label, trace, share=code / 255)
        if code >= 13 and code / 255 * period_s(bench) > 2 * settling_s(bench):
            check_headroom(bench, label, _lit_trace(bench, code), droop_v=_droop_v(bench, code))
        errors.append(100 * (trace.mean("light") / (goal_a(bench) * code / 255) - 1))
    check_lit(bench, name, run_periods(bench, 1e-3))
    return Curve(name, [code / 2.55 for code in _CODES], errors, "points")


@SUITE.scenario("dimming", needs=["pwm"])
def dimming(bench: Bench) -> None:
    """From 1 % to 100 %, every string's mean current is within 1.5 % of what the duty asks for and
    the lowest FB is at 500 mV, with phase shift and without."""
    start(bench)
    if is_direct(bench) or "fsw" in bench.setup.straps:
        curves = [_sweep(bench, "Dimmed")]
    else:
        curves = [_sweep(bench, "Shifted")]
        bench.set(fsw=1.9)
        curves.append(_sweep(bench, "Together"))
    curves += [Curve(f"{limit:+} %", [1, 100], [limit] * 2, "limit") for limit in (1.5, -1.5)]
    bench.chart(Chart("Error of the light", "duty, %", "error, %", curves, log_x=True))


def _check_drift(bench: Bench, code: int) -> None:
    """The output follows the strings' voltage down and up, a step in each round of readings."""
    stage = bench.setup.stage
    round_s = max(0.2e-3, (1 if _is_shifted(bench) else len(strings(bench))) * period_s(bench))
    load_a = goal_a(bench) * len(strings(bench)) * code / 255
    most_s = (_DRIFT_V + 0.1) * (1000 / stage.divider_ratio * round_s + stage.output_farad / load_a)
    for name, drift_v in (("After a drift", -_DRIFT_V), ("And back", 0.0)):
        bench.set(**{f"extra_v{n}": drift_v for n in strings(bench)})
        needed_v = max(output_v(bench) + drift_v, 0.64 * 1.21 * stage.divider_ratio)
        near = below("v_out", needed_v + 0.06) if drift_v else above("v_out", needed_v - 0.06)
        took_s = bench.run(3 * most_s, until=near).duration_s
        bench.check(f"{name}, time to settle", took_s, "s", high=2 * most_s)
        bench.run(3 * round_s)
        error_v = run_periods(bench, 4e-3).mean("v_out") - needed_v
        bench.check(f"{name}, error of the output", error_v, "V", low=-0.1, high=0.1)


@SUITE.scenario("lowest-codes", needs=["pwm"])
def lowest_codes(bench: Bench) -> None:
    """Powered up at code 1, the strings get their light in the stated time. At the lowest code in
    which FB settles, the output follows a drift of their voltage. Codes 0 to 3 give rising, steady
    light, and no string is turned off."""
    if not bench.get("en"):
        raise NotApplicable("the straps keep the light off")
    dim(bench, 1)
    bench.run(SUPPLY_WAIT_S + precharge_s(bench, bench.get("supply_v")))
    bench.run(climb_s(bench, 1 / 255, period_s(bench), bench.get("fsw")))
    light = run_periods(bench, 4e-3).mean("light")
    bench.check_near("From power-up, light", light, "A", goal_a(bench) / 255, 0.05)
    code = min(254, math.ceil(255 * settling_s(bench) / period_s(bench)))
    change(bench, code)
    bench.run(climb_s(bench, code / 255, period_s(bench), bench.get("fsw")) if code > 1 else 0)
    _check_drift(bench, code)
    lights = []
    for code in range(4):
        change(bench, code)
        halves = [run_periods(bench, 4e-3) for _ in range(2)]
        lights.append([half.mean("light") / goal_a(bench) * 255 for half in halves])
        worst = max(lights[-1], key=lambda light: abs(light - code))
        bench.check(f"Light at code {code}, in codes", worst, "", low=code - 0.05, high=code + 0.05)
    check_lit(bench, "Afterwards", halves[-1])


@SUITE.scenario("duty-steps", needs=["pwm"])
def duty_steps(bench: Bench) -> None:
    """The light follows every step among 0, 1, 99 and 100 %."""
    start(bench)
    change(bench, _STEPS[0])
    for before, code in pairwise(_STEPS):
        change(bench, code)
        trace, name = run_periods(bench, 2e-3), f"Code {before} to {code}"
        if code:
            check_currents(bench, name, trace, share=code / 255)
        else:
            check_dark(bench, name, trace)


def _check_delays(bench: Bench, among: Sequence[int]) -> None:
    trace = bench.run(3 * period_s(bench), edges=[f"sink{n}" for n in among])
    rises = [trace.edges[f"sink{n}"].rises for n in among]
    gap = 255 // len(among)
    wanted = [*[gap] * (len(among) - 1), 255 - gap * (len(among) - 1)]
    gaps = [
        (b[b > a[0]][0] - a[0]) / period_s(bench) * 255 if len(a) and len(b) > 1 else np.nan
        for a, b in pairwise([*rises, rises[0]])
    ]
    name = f"{len(among)} strings"
    if len(among) > 1:
        worst = max(gaps[:-1], key=lambda found: abs(found - gap))
        bench.check(f"{name}, delay in 255ths", worst, "", low=gap - 0.25, high=gap + 0.25)
    bench.check(f"{name}, last gap", gaps[-1], "", low=wanted[-1] - 0.25, high=wanted[-1] + 0.25)


def _need_shift(bench: Bench) -> None:
    if is_direct(bench):
        raise NotApplicable("direct PWM has no phase shift")
    if not _is_shifted(bench):
        raise NotApplicable("FSW is strapped for no phase shift")


@SUITE.scenario("phase-shift", needs=["pwm"], trips=Trip(Fault.STRING_OPEN))
def phase_shift(bench: Bench) -> None:
    """With N strings the pulses start 255 // N counts apart, and the last gap takes the rest. As
    strings are broken one by one, the others are spread again."""
    _need_shift(bench)
    start(bench)
    left = strings(bench)
    change(bench, 102)
    bench.detail("Two dimming periods at 40 %", 2 * period_s(bench))
    _check_delays(bench, left)
    while len(left) > 1:
        bench.set(**{f"open{left.pop(len(left) // 2)}": 1})
        bench.run(50e-3 + 8 * period_s(bench), until=above("ovp", 1.2))
        bench.run(1e-3 + 9 * period_s(bench))
        _check_delays(bench, left)
    check_lit(bench, "At the end", run_periods(bench, 1e-3), left)


@SUITE.scenario("ripple", needs=["pwm", "fsw"])
def ripple(bench: Bench) -> None:
    """With phase shift the strings' total current ripples by one string's current.
    Without, it ripples by that of all."""
    _need_shift(bench)
    start(bench)
    codes, curves = (26, 102, 153, 230), []
    for name, fsw, count in (("shifted", 0, 1), ("together", 1.9, len(strings(bench)))):
        bench.set(fsw=fsw)
        rms_a = []
        for code in codes:
            change(bench, code)
            trace = run_periods(bench, 2e-3)
            label = f"At {code / 2.55:.0f} %, {name}"
            rms_a.append(np.sqrt(trace.rms("i_total") ** 2 - trace.mean("i_total") ** 2))
            swing_a = trace.max("i_total") - trace.min("i_total")
            most_a = 1.03 * goal_a(bench) * count
            most_a += len(strings(bench)) * charging_a(bench, trace.max("i_inductor"))
            bench.check(f"{label}: total current, peak to peak", swing_a, "A", high=most_a)
            bench.check(f"{label}: total current, RMS ripple", rms_a[-1], "A")
            ripple_v = trace.max("v_out") - trace.min("v_out")
            bench.check(f"{label}: ripple of the output", ripple_v, "V", high=_MOST_RIPPLE_V)
        curves.append(Curve(name, [code / 2.55 for code in codes], [1e3 * a for a in rms_a]))
    bench.chart(Chart("RMS ripple of the total current", "duty, %", "ripple, mA", curves))
