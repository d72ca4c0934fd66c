"""How the OZ9950 follows its stage's supply."""

from amaranth import Module, Mux, Signal, signed

from ...component import Component, In, Out
from ...cores import FeedForward, SupplySense
from ...cores.logic import at_least
from ...units import MILLIVOLTS
from .tuning import DUTY_BITS, LOCKOUT_SHARE, MOST_DUTY, RESUME_SHARE, Tuning

_FALL_S = 160e-6  # any slower, and the loop would wind up behind a supply that falls in 100 µs


def _steadied(m: Module, reading: Signal) -> Signal:
    """Follows a change of four counts or more.

    In continuous mode one count is a percent of the current, so the ADC's noise would show.
    """
    steady, change = Signal.like(reading), Signal(signed(len(reading) + 1))
    m.d.sync += change.eq(reading - steady)
    with m.If(change[2:].any() & ~change[2:].all()):
        m.d.sync += steady.eq(reading)
    return steady


class SupplyFollower(Component):
    """Turns the drive that the loop asks for into the duty that gives it from the present supply.

    vsup
        The chip's pin, as a :class:`backlit.cores.SupplySense` reads it.
    drive
        From the loop. :class:`DriveLaw` has its scale.
    present, fitted
        The stage may switch; and ``vsup`` is not grounded. If it is, the duty follows ``drive``
        alone.
    duty
        In 4096ths of a cycle, and never over the chip's maximum.
    saturated
        The duty is held at that maximum.
    """

    vsup: Signal
    drive: Signal
    present: Signal
    fitted: Signal
    duty: Signal
    saturated: Signal

    def __init__(self, tuning: Tuning) -> None:
        stage, self._law, self._continuous = tuning.stage, tuning.law, tuning.continuous
        self._sense = SupplySense(
            clock_hz=tuning.clock_hz,
            full_v=tuning.full_v,
            usual_v=stage.supply_max_v,
            lockout_v=LOCKOUT_SHARE * stage.supply_min_v,
            resume_v=RESUME_SHARE * stage.supply_min_v,
            fall_s=_FALL_S,
        )
        super().__init__(
            {
                "vsup": In(MILLIVOLTS),
                "drive": In(tuning.drive_bits),
                "present": Out(1),
                "fitted": Out(1),
                "duty": Out(DUTY_BITS),
                "saturated": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.sense = sense = self._sense
        law = self._law
        m.submodules.divider = divider = FeedForward(
            width=DUTY_BITS,
            supply_width=(max(law.offset, 0) + (1 << len(sense.reading)) - 1).bit_length(),
            fraction=len(self.drive) - law.bits,
        )
        reading = _steadied(m, sense.reading) if self._continuous else sense.reading
        over = at_least(divider.duty, MOST_DUTY)
        biased = Signal.like(divider.supply)
        m.d.sync += [
            biased.eq(reading + law.offset),
            divider.supply.eq(Mux(sense.fitted, biased, law.unity)),
            self.duty.eq(Mux(over, MOST_DUTY, divider.duty)),
            self.saturated.eq(over),
        ]
        m.d.comb += [
            sense.level.eq(self.vsup),
            divider.wanted.eq(self.drive),
            self.present.eq(sense.present),
            self.fitted.eq(sense.fitted),
        ]
        return m
