"""Scenarios about PWM dimming and its lock to VSYNC."""

import math

import numpy as np

from backlit_sim.engine.trace import Edges, Trace
from backlit_sim.measuring.spectra import NO_EFFECT, flicker, flicker_chart, flicker_risk
from backlit_sim.scenarios.bench import Bench
from backlit_sim.scenarios.results import Chart, Curve

from .steps import (
    check_healthy,
    require_full_light,
    run_periods,
    settle,
)
from .suite import (
    SUITE,
    dimming_hz,
    goal_a,
    lag_s,
    start_s,
    strings,
    switching_hz,
)

_SHARES = (1.0, 0.95, 0.8, 0.6, 0.4, 0.2, 0.1, 0.05)


def _dim(bench: Bench, share: float) -> None:
    bench.set(pdim=0.1 + 3 * share)
    run_periods(bench, 3 / dimming_hz(bench) + 6 * lag_s(bench))


def _pulses(bench: Bench, trace: Trace, string: int) -> Edges:
    """A string's dimming pulses, less the first, which may have begun before the trace."""
    bursts = trace.edges[f"drv{string}"].bursts(2 / switching_hz(bench))
    return Edges(bursts.rises[1:], bursts.falls)


@SUITE.scenario("pwm-dimming", needs=["pdim"])
def pwm_dimming(bench: Bench) -> None:
    """Light follows PDIM from 0.1 V to 3.1 V within 2 % of full scale, at the set frequency, with
    the strings' pulses spread evenly over the period."""
    settle(bench)
    lights = []
    for share in _SHARES:
        _dim(bench, share)
        lights.append(run_periods(bench, 2e-3).mean("light") / goal_a(bench))
        name = f"Light at {100 * share:.0f} %"
        bench.check(name, lights[-1], "%", low=share - 0.02, high=share + 0.02)
    volts = [0.1 + 3 * share for share in _SHARES]
    curves = [
        Curve("law", [0.1, 3.1], [0, 100], "limit"),
        Curve("measured", volts, [100 * light for light in lights], "points"),
    ]
    bench.chart(Chart("Light against PDIM", "PDIM, V", "light, %", curves))

    _dim(bench, 0.4)
    fitted, period_s = strings(bench), 1 / dimming_hz(bench)
    trace = bench.run(40 * period_s, edges=[f"drv{n}" for n in fitted])
    pulses = [_pulses(bench, trace, n) for n in fitted]
    bench.check_near("Dimming frequency", pulses[0].frequency_hz, "Hz", 1 / period_s, 0.005)
    angles = [np.angle(np.exp(2j * np.pi * p.rises / period_s).sum(), deg=True) for p in pulses]
    errors = (np.diff(angles) - 360 / len(fitted) + 180) % 360 - 180
    if len(errors):
        bench.check("Worst error in the phase between strings", abs(errors).max(), "°", high=5)
    bench.detail("Two dimming periods at 40 %", 2 * period_s)
    check_healthy(bench)


@SUITE.scenario("external-pwm", needs=["pwm", "pdim"])
def external_pwm(bench: Bench) -> None:
    """With PDIM at full, a 500 Hz signal on PWM dims all strings together, to within 2 % of full
    scale."""
    settle(bench)
    for share in (0.9, 0.5, 0.1):
        bench.pulse("pwm", 500, share)
        bench.run(2e-3)
        light = bench.run(4e-3).mean("light") / goal_a(bench)
        bench.check(
            f"Light at {100 * share:.0f} %", light, "%", low=share - 0.02, high=share + 0.02
        )
    check_healthy(bench)


@SUITE.scenario("dimmed-start", needs=["pwm"])
def dimmed_start(bench: Bench) -> None:
    """Powered up with 5 % on PWM, the strings reach the light that 5 % gives after full light, to
    within a twentieth of it."""
    require_full_light(bench)
    rate_hz, share = min(500, 0.1 / lag_s(bench)), 0.05

    def light(wait_s: float) -> float:
        bench.pulse("pwm", rate_hz, share)
        bench.run(math.ceil(wait_s * rate_hz) / rate_hz)
        return bench.run(3 / rate_hz).mean("light")

    first = light(1.5 * start_s(bench, goal_a(bench)) / share)
    bench.set(pwm=1)
    settle(bench)
    bench.check_near("Light from a dimmed start", first, "A", light(2 / rate_hz), 0.05)
    bench.check_near("Its share of full light", first / goal_a(bench), "%", share, 0.2)
    check_healthy(bench)


@SUITE.scenario("flicker", needs=["pdim"])
def panel_flicker(bench: Bench) -> None:
    """The light of all strings together stays under the low-risk line of IEEE 1789."""
    settle(bench)
    spectra = {}
    for share in (1.0, 0.5, 0.05):
        _dim(bench, share)
        label = f"{100 * share:.0f} %"
        spectra[label] = spectrum = flicker(bench.run(50e-3, resolution_s=10e-6))
        bench.check(f"Share of the low-risk limit at {label}", flicker_risk(spectrum), "%", high=1)
        bench.check(
            f"Share of the no-effect limit at {label}", flicker_risk(spectrum, NO_EFFECT), "%"
        )
    bench.chart(flicker_chart(spectra))


@SUITE.scenario("vsync", needs=["vsync", "pdim"])
def vsync(bench: Bench) -> None:
    """Dimming locks to K times VSYNC in frequency and phase, follows it when it steps, runs free
    when it stops and locks again, while the light stays within 2 % of full scale."""
    multiple = 1 if bench.get("sel") < 1 else 128 if bench.get("sel") > 4 else 32
    free_hz, string = dimming_hz(bench), strings(bench)[0]
    # Video rates where they can lock, and otherwise rates in the same ratios that can.
    scale = 1 if 1.02 * free_hz < 50 * multiple < 1.5 * free_hz else 1.1 * free_hz / (50 * multiple)
    settle(bench)
    _dim(bench, 0.5)
    lights = []
    for rate_hz in (60 * scale, 59.94 * scale, 50 * scale, 0, 60 * scale):
        bench.set(vsync=0)
        bench.pulse("vsync", rate_hz, 0.1)
        frame_s = 1 / (rate_hz or 50 * scale)
        locking_s = max(3.02 * frame_s + 20 / free_hz, 31 / free_hz)
        locking = bench.run(locking_s, resolution_s=30 / free_hz, edges=["vsync"])
        lights += list(locking.means("light")[:-1] / goal_a(bench))
        locked = bench.run(max(30 / free_hz, 2500 / switching_hz(bench)), edges=[f"drv{string}"])
        pulses = _pulses(bench, locked, string)
        name = f"at a VSYNC of {rate_hz:.4g} Hz" if rate_hz else "without VSYNC"
        goal_hz, share = (multiple * rate_hz, 0.001) if rate_hz else (free_hz, 0.005)
        bench.check_near(f"Dimming frequency {name}", pulses.frequency_hz, "Hz", goal_hz, share)
        if rate_hz and len(pulses.rises):
            turns = (pulses.rises - locking.edges["vsync"].rises[-1]) * goal_hz
            angle = np.angle(np.exp(2j * np.pi * turns).sum(), deg=True)
            bench.check(f"Phase {name}", angle, "°", low=-10, high=10)
    bench.check("Least light", min(lights), "%", low=0.48)
    bench.check("Most light", max(lights), "%", high=0.52)
    check_healthy(bench)
