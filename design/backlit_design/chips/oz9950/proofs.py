"""What the OZ9950 must never do."""

import math

from amaranth import Value

from backlit.chips import Fault
from backlit_sim.proofs.cover import Run
from backlit_sim.proofs.lemmas import switching_pwm
from backlit_sim.proofs.observer import Judgement, Observer
from backlit_sim.proofs.rules import at_most, latch, lockout
from backlit_sim.proofs.safety import PATIENCE_S, Rule, Safety, after
from backlit_sim.proofs.supply import SupplyLockout
from backlit_sim.scenarios.bench import Setup


def _dimmed(w: Observer) -> Value:
    """DIM-ENA is low, or has an edge by the optional comparator."""
    return (w.dim_ena < 400) | (w.dim_pulse != w.past(w.dim_pulse))


def _released(w: Observer, supply: SupplyLockout) -> Value:
    return _dimmed(w) | supply.cycles_power(w)


def _tripped(w: Observer, supply: SupplyLockout) -> Value:
    switching = w.since(w.on(), until=w.recently(_released(w, supply) | w.rst, 6))
    return switching & (w.fault == Fault.OVER_VOLTAGE)


def _duty(w: Observer) -> Value:
    return w.inside("supply.duty" if hasattr(w, "vsup") else "regulator.integral")


def _no_restart(w: Observer) -> Judgement:
    high = w.vsen > 1000
    barred = w.past(w.since(w.lasted((w.dim_ena < 400) & high, 3), until=~high))
    return Judgement(barred & w.on(), w.since(barred & w.lasted(w.dim_ena >= 800, 1000)) & w.on())


def _dim_into_a_high_output(run: Run) -> None:
    run.set(dim_ena=0, vsen=1001)
    run.step(100)
    run.set(dim_ena=3300)
    run.step(1000)
    run.set(vsen=1000)


def safety(setup: Setup) -> Safety:
    limit = round(0.8 / 280e3 * setup.clock_hz, 6)
    longest = math.ceil(limit)
    soft_start_s = setup.parts["comp_farad"] * 1e-3 / 10e-9
    induction = switching_pwm(most_duty=0.8, cycle_clocks=setup.clock_hz / 280e3, duty_of=_duty)
    supply = SupplyLockout(setup.plan, 0.75 * setup.stage.supply_min_v)
    return Safety(
        gates={"drv": 1},
        running={"dim_ena": 3300},
        stops=[lockout("dim_ena", below_mv=400, until_mv=800, clocks=3, release="level.high")],
        rules=[
            *supply.rules(clocks=5),
            at_most(
                ["drv"], longest, shown=longest - 1, seconds=2 * soft_start_s, induction=induction
            ),
            latch(
                "over_voltage_latch",
                "An over-voltage that stops the switching keeps DRV off until DIM_ENA is low, "
                "or the supply is lost.",
                tripped=lambda w: _tripped(w, supply),
                stopped=lambda w: ~w.on(),
                release=lambda w: _released(w, supply),
                clocks=6,
                provoke=after(soft_start_s, vsen=1050),
                seconds=0,
                mend={"vsen": 0},
                by=after(0, dim_ena=0),
            ),
            Rule(
                "no_restart",
                "After DIM_ENA has been low, DRV stays off for as long as VSEN is above 1 V.",
                _no_restart,
                _dim_into_a_high_output,
                PATIENCE_S + soft_start_s,
            ),
        ],
        guard_on={"drv": int(limit) + 2},
    )
