"""The ISL97676 with a long spike on its switch's shunt at every turn-on."""

from backlit_sim.engine import above, below
from backlit_sim.scenarios.bench import Bench

from .backstop import add_backstop
from .limits import most_pulse_a, most_switch_a
from .suite import (
    SUITE,
    change,
    check_currents,
    check_lit,
    check_off,
    check_regulation,
    period_s,
    run_periods,
    start,
    supplies_v,
)

_SPIKE_S, _SPIKE_A = 60e-9, 1.5
_WAY_S, _WAY_CLOCKS = 75e-9, 4  # driver, filter and comparator; the guard, and three to cut
_FB_WINDOW_V = 0.2
_LEAST_PULSE_S = 20e-6  # of light, in which the edges of the sinks do not count


def _check_shorted_inductor(bench: Bench) -> None:
    stage = bench.setup.stage
    longest_s = stage.blanking_s + _WAY_S + _WAY_CLOCKS / bench.clock_hz
    bench.run(1e-3, until=below("boost"))
    bench.set(shorted_inductor=1)
    bench.run(1e-3, until=above("boost"))
    pulse = bench.run(10e-6, until=below("boost"))
    bench.check("Shorted inductor, first pulse", pulse.duration_s, "s", high=longest_s)
    most_a = most_pulse_a(stage.switch_ohm, longest_s)
    bench.check("Shorted inductor, peak current", pulse.max("i_switch"), "A", high=most_a)
    bench.run(1e-6)
    check_off(bench, "From 1 µs later", bench.run(2e-3), "fault_fet")


@SUITE.scenario("turn-on-spike", needs=["pwm"])
def turn_on_spike(bench: Bench) -> None:
    """Every turn-on adds 1.5 A to the shunt's current for 60 ns. The converter starts at the
    highest input without building up a current, and regulates from the least light to the most,
    with a ripple that is much as without the spike, or within the window of FB. A shorted inductor
    gets one pulse, which ends just after the blanking, and the backstop then turns everything off.
    """
    stage, plain = bench.setup.stage, bench.variant()
    add_backstop(bench)
    bench.set(spike_s=_SPIKE_S, spike_a=_SPIKE_A)
    for each in (plain, bench):
        each.set(supply_v=supplies_v(bench)[1])
        trace = start(each)
        each.ramp(1e-3, supply_v=stage.supply_v)
        each.run(4e-3)
    bench.check(
        "Start at the highest input, peak current",
        trace.max("i_inductor"),
        "A",
        high=most_switch_a(bench),
    )
    ripple_v, plain_v = (
        trace.max("v_out") - trace.min("v_out")
        for trace in (check_regulation(bench, "Full light"), plain.run(2e-3))
    )
    bench.check("Ripple of the output", ripple_v, "V", high=max(1.5 * plain_v, _FB_WINDOW_V))

    full_v = bench.run(1e-3).mean("v_out")
    for code in (128, 13, 1):
        change(bench, code)
        trace, name = run_periods(bench, 4e-3), f"Code {code}"
        if code / 255 * period_s(bench) > _LEAST_PULSE_S:
            check_currents(bench, name, trace, share=code / 255)
        bench.check(
            f"{name}, change of the output", abs(trace.mean("v_out") - full_v), "V", high=0.2
        )
        check_lit(bench, name, trace)
    change(bench, 255)
    check_regulation(bench, "Full light again")
    _check_shorted_inductor(bench)
