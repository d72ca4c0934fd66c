"""The three jobs of DIM-ENA: analog dimming, PWM dimming and shutdown."""

import math
from itertools import pairwise, permutations

import numpy as np

from backlit_sim.engine.trace import Floats, Trace
from backlit_sim.scenarios.bench import Bench
from backlit_sim.scenarios.results import Chart, Curve

from .suite import (
    CYCLE_S,
    HIGH_V,
    SUITE,
    check_isen,
    full_a,
    reference_v,
    settle_s,
    soft_start_s,
    stage_of,
    start,
)

_NEEDS = ["dim_ena"]


def dim(bench: Bench, frequency_hz: float, duty: float, periods: int) -> Trace:
    """Run whole periods of PWM dimming, one to a bucket."""
    period_s = round(bench.clock_hz / frequency_hz) / bench.clock_hz
    bench.pulse("dim_ena", 1 / period_s, duty, high=HIGH_V)
    return bench.run(periods * period_s, resolution_s=period_s)


def light(bench: Bench, frequency_hz: float, duty: float, periods: int = 1) -> Floats:
    """The share of full light in each period, once the output has had time to follow."""
    stage = stage_of(bench)
    lag_s = stage.output_farad * stage.load_ohm
    dim(bench, frequency_hz, duty, math.ceil(5 * lag_s * frequency_hz))
    return dim(bench, frequency_hz, duty, periods).means("i_led") / full_a(bench)


@SUITE.scenario("analog-dimming", needs=_NEEDS)
def _analog(bench: Bench) -> None:
    """ISEN follows DIM-ENA in a straight line, from nothing at 0.8 V to 196 mV at 1.4 V."""
    start(bench)
    levels_v, measured_mv = [1.6, 1.4, 1.3, 1.2, 1.1, 1.0, 0.9, 0.85, 0.8], []
    for dim_v in levels_v:
        bench.set(dim_ena=dim_v)
        # The stage's gain falls with the square root of its current.
        bench.run(settle_s(bench) * (1 if dim_v > 1 else 3))
        measured_mv.append(1000 * check_isen(bench, f"at {dim_v:g} V").mean("isen"))
    law = Curve("datasheet", levels_v, [1000 * reference_v(v) for v in levels_v], "limit")
    points = Curve("measured", levels_v, measured_mv, "points")
    bench.chart(Chart("Analog dimming", "DIM-ENA (V)", "ISEN (mV)", [law, points]))


@SUITE.scenario("pwm-dimming", needs=_NEEDS)
def _pwm(bench: Bench) -> None:
    """At 100 and at 300 Hz, light follows the duty on DIM-ENA within 3 % of full scale."""
    start(bench)
    duties = [0.99, 0.9, 0.75, 0.5, 0.25, 0.1, 0.05, 0.01]
    percent = [100 * duty for duty in duties]
    curves = [Curve("ideal", [0, 100], [0, 100], "limit")]
    for frequency_hz in (100, 300):
        shares = np.array([light(bench, frequency_hz, duty)[0] for duty in duties])
        error = np.abs(shares - duties).max()
        bench.check(f"Worst error at {frequency_hz} Hz", error, "%", high=0.03)
        curves.append(Curve(f"{frequency_hz} Hz", percent, (100 * shares).tolist(), "points"))
    bench.chart(Chart("PWM dimming", "Duty (%)", "Light (%)", curves))
    dim(bench, 300, 0.25, 3)
    pulse = bench.detail("A dimming pulse", 0.5 / 300)
    highest_a = pulse.coarsened(round(pulse.duration_s / (8 * CYCLE_S))).means("i_led").max()
    bench.check("Highest current in a pulse", highest_a, "A", high=1.1 * full_a(bench))


def _settled_pulses(bench: Bench, frequency_hz: float) -> Floats:
    """The light of six pulses at 1 %. The loop moves only within a pulse, so while each is brighter
    than the last by a clear step it is still on its way, and up to twelve more are awaited."""
    for _ in range(3):
        pulses = light(bench, frequency_hz, 0.01, 6)
        if np.diff(pulses).min() < 0.002 * pulses.mean():
            break
    return pulses


@SUITE.scenario("low-dimming", needs=_NEEDS)
def _low(bench: Bench) -> None:
    """From 0 to 1 % at 100 and at 300 Hz, light never falls as the duty rises, and at 1 % it is
    steady from pulse to pulse."""
    duties = [0.002 * n for n in range(6)]
    curves = []
    for frequency_hz in (100, 300):
        start(bench)
        dim(bench, frequency_hz, 0.01, 3)
        pulses = _settled_pulses(bench, frequency_hz)
        flicker = np.ptp(pulses) / pulses.mean()
        bench.check(f"Flicker at 1 %, {frequency_hz} Hz", flicker, "%", high=0.05)
        # Down from a running loop, and up again from the shutdown that 0 % ends in.
        down = [light(bench, frequency_hz, duty, 2).mean() for duty in duties[::-1]][::-1]
        dim(bench, 50, 0, 1)
        up = [
            dim(bench, frequency_hz, duty, 3).means("i_led")[-1] / full_a(bench) for duty in duties
        ]
        fall = max(low - high for shares in (down, up) for low, high in pairwise(shares))
        bench.check(f"Greatest fall at {frequency_hz} Hz", fall, "%", high=1e-6)
        percent = [100 * duty for duty in duties]
        curves.append(Curve(f"{frequency_hz} Hz", percent, [100 * share for share in down]))
    bench.chart(Chart("The lowest duties", "Duty (%)", "Light (%)", curves))


@SUITE.scenario("dimming-steps", needs=_NEEDS)
def _steps(bench: Bench) -> None:
    """Light follows every step among 0, 1, 99 and 100 % at 300 Hz, within 3 % of full scale."""
    start(bench)
    error = 0.0
    for first, second in permutations((0, 0.01, 0.99, 1), 2):
        # Full light between the pairs keeps two spells of darkness from adding up to a shutdown.
        dim(bench, 300, 1, 1)
        dim(bench, 300, first, 2)
        error = max(error, abs(light(bench, 300, second)[0] - second))
    bench.check("Worst error after a step", error, "%", high=0.03)


@SUITE.scenario("shutdown", needs=_NEEDS)
def _shutdown(bench: Bench) -> None:
    """After 14.7 ms low, the converter goes on at the duty that it had. After 15.3 ms it has shut
    down, and starts softly."""
    start(bench)
    duty = bench.run(100 * CYCLE_S).mean("drv")
    for low_s in (14.7e-3, 15.3e-3):
        bench.set(dim_ena=0)
        bench.run(2e-6)
        bench.check(f"Gate on in {1000 * low_s:g} ms low", bench.run(low_s).max("drv"), "", high=0)
        bench.set(dim_ena=HIGH_V)
        bench.run(20e-6)
        share = bench.run(4 * CYCLE_S).mean("drv") / duty
        name = f"Duty after {1000 * low_s:g} ms, of what it was"
        if low_s < 15e-3:
            bench.check_near(name, share, "%", 1, 0.1)
        else:
            bench.check(name, share, "%", high=0.8 * 40e-6 / soft_start_s(bench) / duty)
        start(bench)
        check_isen(bench, f"after {1000 * low_s:g} ms low")
