"""The OZ9906 with a long spike on its shunts at every turn-on."""

import math

import numpy as np

from backlit_sim.scenarios.bench import Bench

from .steps import (
    check_healthy,
    check_regulation,
    run_periods,
    settle,
)
from .suite import (
    SUITE,
    goal_a,
    lag_s,
    pdim_share,
    strings,
    switching_hz,
)

_SPIKE_S, _SPIKE_V = 60e-9, 3.5
_WAY_S = 95e-9  # driver, filter and comparator, and the filter's recovery from a spike
_WAY_CLOCKS = 4  # the guard, and three to cut


def _longest_s(bench: Bench) -> float:
    """A pulse that meets an over-current from its start."""
    return float(bench.setup.stage.blanking_s + _WAY_S + _WAY_CLOCKS / bench.clock_hz)


def _check_shorted_leds(bench: Bench, string: int) -> None:
    """Only the diode then resets the inductor, so a pulse in each cycle would add to the last."""
    stage = bench.setup.stage
    bench.set(**{f"shorted_leds{string}": stage.leds})
    pulse_a = stage.supply_v * _longest_s(bench) / stage.inductor_henry
    peak_a = bench.run(1e-3).max(f"i_inductor{string}")
    bench.check("Shorted LEDs, peak current", peak_a, "A", high=3 * goal_a(bench) + 2 * pulse_a)


def _check_shorted_inductor(bench: Bench, string: int) -> None:
    gate, current = f"drv{string}", f"i_inductor{string}"
    bench.set(**{f"shorted_inductor{string}": 1})
    bench.run(100e-6)
    trace = bench.run(1e-3, resolution_s=1 / bench.clock_hz, edges=[gate])
    rises, falls = trace.edges[gate].rises, trace.edges[gate].falls
    widths = [falls[falls > rise][0] - rise for rise in rises if (falls > rise).any()]
    longest_s, before = max(widths, default=math.nan), np.searchsorted(trace.times, rises) - 2
    bench.check("Shorted inductor, longest pulse", longest_s, "s", high=_longest_s(bench))
    left_a = trace.means(current)[before[before >= 0]].max(initial=0)
    bench.check("Shorted inductor, current left at a turn-on", left_a, "A", high=goal_a(bench))
    if rating_a := bench.setup.stage.switch_rating_a:
        bench.check("Shorted inductor, MOSFET's peak", trace.max(current), "A", high=rating_a)


@SUITE.scenario("turn-on-spike")
def turn_on_spike(bench: Bench) -> None:
    """Every turn-on puts 3.5 V on its shunt for 60 ns. The strings regulate from the least light
    to the most. The current limit still catches a string whose LEDs short, and then its inductor
    too: each pulse ends just after the blanking, and the current does not build up."""
    stage = bench.setup.stage
    bench.set(spike_s=_SPIKE_S, spike_a=_SPIKE_V / stage.sense_ohm)
    for adim, pdim in ((0.5, 3.3), (0.5, 0.25), (1.5, 1.6), (2.5, 0.25), (2.5, 3.3)):
        bench.set(adim=adim, pdim=3.3)
        settle(bench)
        bench.set(pdim=pdim)
        # The loop moves only while the string is lit. Dimmer still, its error is too small to show.
        run_periods(bench, 6 * lag_s(bench) / max(pdim_share(bench), 0.5))
        name = f"ADIM at {bench.get('adim'):g} V and PDIM at {bench.get('pdim'):g} V"
        check_regulation(bench, name, share=0.015 if bench.get("adim") >= 2.5 else 0.03)
    check_healthy(bench)
    bench.detail("Three switching cycles", 3 / switching_hz(bench))

    string = strings(bench)[0]
    _check_shorted_leds(bench, string)
    _check_shorted_inductor(bench, string)
    check_regulation(bench, "Current in the others", without=(string,))
