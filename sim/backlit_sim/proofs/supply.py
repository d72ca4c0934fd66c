"""What can be said of any chip that senses its stage's supply on VSUP."""

import dataclasses
import math

from amaranth import C, Value

from backlit.frontend import Plan
from backlit.units import si

from .observer import Observer
from .rules import off
from .safety import Rule, Stop

__all__ = ["SupplyLockout"]


class SupplyLockout:
    """A lockout at ``lockout_v``. VSUP is 256 mV with no supply, and under 128 mV where it is not
    sensed. A build without that pin never loses its supply."""

    def __init__(self, plan: Plan, lockout_v: float) -> None:
        self._lockout_v, self._sensed = lockout_v, bool(plan.supply)
        full_v = plan.supply.full_v if plan.supply else math.inf
        self._lockout_mv = 256 + math.ceil(lockout_v * (3840 / full_v))

    def is_lost(self, w: Observer) -> Value:
        return (w.vsup >= 128) & (w.vsup < self._lockout_mv) if hasattr(w, "vsup") else C(0)

    def cycles_power(self, w: Observer) -> Value:
        """The supply is lost, or has only just come to be sensed or ceased to be."""
        if not hasattr(w, "vsup"):
            return C(0)
        return self.is_lost(w) | w.rose(w.vsup >= 128) | w.rose(w.vsup < 128)

    def rules(self, *, clocks: int) -> list[Rule]:
        """Every gate is off within ``clocks`` of the loss, where the board senses it."""
        cause = f"the stage's supply is sensed and is under {si(self._lockout_v, 'V', 3)}"
        stop = Stop("supply_lost", cause, self.is_lost, clocks, {"vsup": self._lockout_mv - 1})
        return [dataclasses.replace(off(stop), board_only=True)] * self._sensed
