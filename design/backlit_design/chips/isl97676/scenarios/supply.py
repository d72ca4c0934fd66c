"""Scenarios about supplies that step, sag, go and come."""

from backlit.chips import Fault
from backlit_sim import Trip
from backlit_sim.engine import above, below
from backlit_sim.engine.trace import Trace
from backlit_sim.scenarios.bench import Bench
from backlit_sim.scenarios.stress.actions import PLUG_S
from backlit_sim.scenarios.suite import NotApplicable

from .backstop import add_backstop
from .limits import SUPPLY_WAIT_S, check_ratings, precharge_s
from .suite import (
    SUITE,
    change,
    check_lit,
    check_off,
    check_regulation,
    goal_a,
    least_v,
    period_s,
    run_periods,
    start,
    supplies_v,
    switching_hz,
)

_DIMMED_CODE = 26
_QUICK_STARTS = 8  # the first, and seven more
_LEAST_RETRY_S = 0.5


def _plug(bench: Bench, name: str, supply_v: float, code: int) -> None:
    """Step the input at the beginning of a window of whole dimming periods."""
    steps = [bench.ramp(PLUG_S, supply_v=supply_v)]
    periods = max(1, round(2e-3 / period_s(bench)))
    steps.append(bench.run((2e-3 if code == 255 else periods * period_s(bench)) - PLUG_S))
    trace = Trace.joined(steps)
    check_ratings(bench, name, trace)
    bench.check_near(f"{name}, light", trace.mean("light"), "A", goal_a(bench) * code / 255, 0.05)


@SUITE.scenario("line-step")
def line_step(bench: Bench) -> None:
    """The input steps between its lowest and highest value in 100 µs, at full light and at 10 %.
    The light stays within 5 % through each step, and no string is turned off."""
    low_v, high_v = least_v(bench, switching_hz(bench)), supplies_v(bench)[1]
    bench.set(supply_v=low_v)
    start(bench)
    check_regulation(bench, f"At {low_v:.3g} V")
    for supply_v in (high_v, low_v):
        name = f"Step to {supply_v:.3g} V"
        _plug(bench, name, supply_v, 255)
        bench.run(4e-3)
        check_regulation(bench, name)
    if "pwm" not in bench.setup.straps:
        change(bench, _DIMMED_CODE)
        for supply_v in (high_v, low_v):
            _plug(bench, f"Dimmed step to {supply_v:.3g} V", supply_v, _DIMMED_CODE)
    bench.run(6 * period_s(bench))
    check_lit(bench, "At the end", run_periods(bench, 1e-3))


@SUITE.scenario("supply-loss", trips=Trip(Fault.UNDER_VOLTAGE))
def supply_loss(bench: Bench) -> None:
    """VIN has its bias, and the boost supply comes 35 ms later at its lowest. As the converter
    starts, the highest is plugged in. Then it goes and returns. No protection latches, every switch
    is off while the supply is away, and each return brings a soft start."""
    if not (bench.get("en") and bench.get("pwm")):
        raise NotApplicable("the straps keep the light off")
    low_v, high_v = supplies_v(bench)
    add_backstop(bench)
    bench.set(bias_v=5, supply_v=0)
    check_off(bench, "No supply yet", bench.run(35e-3), "fault_fet")
    bench.ramp(PLUG_S, supply_v=low_v)
    bench.run(SUPPLY_WAIT_S + precharge_s(bench, low_v) + 1e-3, until=above("boost"))
    plugged = [bench.ramp(PLUG_S, supply_v=high_v), start(bench)]
    check_ratings(bench, "Plugged in at the start", Trace.joined(plugged))
    check_regulation(bench, "Late supply")

    bench.ramp(PLUG_S, supply_v=0)
    bench.run(PLUG_S)
    check_off(bench, "Supply gone", bench.run(3e-3), "fault_fet")
    bench.ramp(PLUG_S, supply_v=high_v)
    bench.run(SUPPLY_WAIT_S + precharge_s(bench, high_v), until=above("boost"))
    # The margin is the ripple of the DAC.
    first_a = bench.run(1.5e-3).max("peak_level")
    bench.check("Supply back, first commanded peak", first_a, "A", high=0.275 + 0.05)
    check_ratings(bench, "Supply back", start(bench))
    check_lit(bench, "Supply back", check_regulation(bench, "Supply back"))


@SUITE.scenario("weak-supply", trips=Trip(Fault.UNDER_VOLTAGE))
def weak_supply(bench: Bench) -> None:
    """The supply's current limit falls far below what the strings need, so that each start pulls
    it down. The lockout acts each time, and after eight starts at most the chip rests, even with
    the limit lifted. From then on it tries once in half a second to a second."""
    stage = bench.setup.stage
    start(bench)
    # From the lowest supply that is not lost, the longest pulses still draw this.
    least_a = 2.3 * 0.82**2 / (2 * stage.inductor_henry * switching_hz(bench))
    limit_a = min(goal_a(bench) * len(stage.strings), 2 * least_a) / 4
    bench.set(supply_limit_a=limit_a, input_farad=1e-6)
    steps = [bench.run(20e-3, until=below("fault_fet"))]
    # The switch's ringing can leave them less, so that the supply sags but holds.
    while not steps[-1].reached and len(steps) < 4:
        bench.set(supply_limit_a=limit_a / 2 ** len(steps))
        steps.append(bench.run(20e-3, until=below("fault_fet")))
    starts = 1
    while starts <= _QUICK_STARTS and bench.now_s < _LEAST_RETRY_S:
        if not (steps[-1].reached and bench.run(15e-3, until=above("fault_fet")).reached):
            break
        steps.append(bench.run(20e-3, until=below("fault_fet")))
        starts += 1
    bench.check("Starts in quick succession", starts, "", low=2, high=_QUICK_STARTS)
    check_ratings(bench, "Overloaded", Trace.joined(steps))
    bench.set(supply_limit_a=stage.supply_limit_a, input_farad=stage.input_farad)
    check_off(bench, "At rest after the lockout", bench.run(10e-3), "fault_fet")


@SUITE.scenario("undervoltage", needs=["vin"], trips=Trip(Fault.UNDER_VOLTAGE))
def undervoltage(bench: Bench) -> None:
    """Everything turns off when VIN falls through 3.1 V, and starts afresh above 3.42 V."""
    bench.set(bias_v=4)
    start(bench)
    bench.ramp(4e-3, bias_v=2.5, until=below("fault_fet"))
    bench.check_near("VIN at lockout", bench.get("vin"), "V", 3.1, 0.02)
    bench.run(1e-6)
    check_off(bench, "Locked out", bench.run(2e-3), "fault_fet")
    bench.ramp(4e-3, bias_v=4, until=above("fault_fet"))
    bench.check_near("VIN at restart", bench.get("vin"), "V", 3.42, 0.02)
    bench.set(bias_v=4)
    start(bench)
    check_regulation(bench, "Restarted")
