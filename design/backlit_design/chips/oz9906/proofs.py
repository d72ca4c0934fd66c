"""What the OZ9906 must never do. It has no maximum duty: an open string's DRV stays high."""

import math
from collections.abc import Iterator

from amaranth import Cat, Value

from backlit.chips import Fault
from backlit_sim.proofs.lemmas import Induction
from backlit_sim.proofs.observer import Observer
from backlit_sim.proofs.rules import latch, lockout, over_current
from backlit_sim.proofs.safety import Safety, Stop, after
from backlit_sim.proofs.supply import SupplyLockout
from backlit_sim.scenarios.bench import Setup

_STRINGS = range(1, 7)
_RECOVERY_S = 20e-9  # in which a comparator's filter falls from a spike


def _shorted_string_is_off(w: Observer) -> Value:
    reported = Cat((w.fault_string == n) & w.rose(w.on(f"drv{n}")) for n in _STRINGS).any()
    return ~(reported & (w.fault == Fault.STRING_SHORT))


def _lemmas(w: Observer, latched: Value) -> Iterator[Value]:
    """The string that is reported as shorted has been shut off."""
    for n, shut_off in enumerate(w.inside("latch.shut_off"), 1):
        yield shut_off | (w.fault != Fault.STRING_SHORT) | (w.fault_string != n)


def safety(setup: Setup) -> Safety:
    running = {"ena": 1, "pwm": 1, "adim": 2500, "pdim": 3200, "scpt": 800}
    running |= {"vcc": 8000, "vref": 5000} | {f"isen{n}": 500 for n in _STRINGS}
    blanking_s = setup.stage.blanking_s
    blanking = {"blanking_s": blanking_s and blanking_s + _RECOVERY_S, "clock_hz": setup.clock_hz}
    lost_v = 0.9 * min(setup.stage.knee_v, setup.stage.supply_min_v or math.inf)
    return Safety(
        gates={f"drv{n}": 1 for n in _STRINGS},
        running=running,
        stops=[
            Stop("disable", "ENA is low", lambda w: ~w.ena, 3, {"ena": 0}),
            lockout("vcc", below_mv=6500, until_mv=6800, clocks=2, release="vcc_uvlo.high"),
            lockout("vref", below_mv=3500, until_mv=3800, clocks=2, release="vref_uvlo.high"),
            *(over_current(f"ocp{n}", f"drv{n}", **blanking) for n in _STRINGS),
        ],
        rules=[
            *SupplyLockout(setup.plan, lost_v).rules(clocks=5),
            latch(
                "fault_latch",
                "STATUS stays low, and the string reported as shorted gets no new pulse, "
                "until ENA is low, VCC or VREF locks out, or a reset.",
                tripped=lambda w: ~w.status,
                stopped=_shorted_string_is_off,
                release=lambda w: ~w.ena | (w.vcc < 6500) | (w.vref < 3500),
                clocks=4,
                provoke=after(0, isen3=900, scpt=1200),
                seconds=1.1e6 * setup.parts["timer_farad"],
                mend=running,
                by=after(0, ena=0),
                induction=Induction(_lemmas, 12),
            ),
        ],
    )
