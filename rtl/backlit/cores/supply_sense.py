"""Watches the power stage's supply, which comes and goes apart from the FPGA's."""

import math

from amaranth import Cat, Module, Mux, Signal

from ..component import Component, In, Out
from ..errors import ParameterError
from ..units import MILLIVOLTS, require_positive, si
from .comparator import HysteresisComparator
from .logic import at_least
from .timer import ClockDivider, ClockTimer

__all__ = ["SupplySense"]

BIAS_MV, SPAN_MV = 256, 3840
READING_BITS = 12
STEADY_S = 1e-3  # at least, before a supply that has come is believed
QUICK_STARTS, RETRY_S = 7, 0.5  # at least, between the starts after those


class SupplySense(Component):
    """Says whether the stage has its supply, and how high that is.

    The supply must reach ``resume_v`` and stay up for 1 to 4 ms, and is lost below ``lockout_v``.
    One that is there at the end of reset is believed at once.
    A fault that pulls a weak supply down would start and stop the stage without end. So after
    seven losses in quick succession there is one start in each ``retry_s``, from 0.5 to 1 s, and
    each such time without a loss earns one quick start back.

    level
        256 mV, and 3840 mV more for each ``full_v`` of the supply. Under 128 mV nothing is fitted:
        the supply then counts as present, and as standing at ``usual_v``.
    present
        The stage may switch. It falls three clocks after ``level`` does, and is low in reset.
    fitted
        ``level`` is 128 mV or more, so the supply is really sensed. A reading that falls from a
        good supply to nothing, as a dead converter's does, is first taken for a loss.
    reading
        The supply, with 3840 for ``full_v``. It is that of ``usual_v`` while there is none.
        It rises at once, but with ``fall_s`` takes about that long to fall its whole range, so that
        one sample which is wrongly low cannot make a feed-forward path surge.
    """

    level: Signal
    present: Signal
    fitted: Signal
    reading: Signal

    def __init__(
        self,
        *,
        clock_hz: float,
        full_v: float,
        usual_v: float,
        lockout_v: float,
        resume_v: float,
        fall_s: float = 0.0,
    ) -> None:
        require_positive(clock_hz=clock_hz, full_v=full_v, lockout_v=lockout_v)
        self.full_v, self.counts_per_v = full_v, SPAN_MV / full_v
        for name, volts in (("resume_v", resume_v), ("usual_v", usual_v)):
            if not lockout_v <= volts < full_v:
                limits = f"{si(lockout_v, 'V')} to under {si(full_v, 'V')}"
                raise ParameterError(name, f"{si(volts, 'V')} is not from {limits}")
        if not 0 <= fall_s < 1:
            raise ParameterError("fall_s", f"{fall_s!r} is not from 0 to 1")
        self._fall_clocks = max(1, round(fall_s * clock_hz / SPAN_MV)) if fall_s else 0
        self._usual = round(usual_v * self.counts_per_v)
        self._comparator = HysteresisComparator(
            rise_mv=BIAS_MV + math.ceil(resume_v * self.counts_per_v),
            fall_mv=BIAS_MV + math.ceil(lockout_v * self.counts_per_v),
        )
        self._tick_bits, self._time_bits = (
            max(1, math.ceil(math.log2(seconds * clock_hz))) for seconds in (STEADY_S, RETRY_S)
        )
        self.retry_s = (1 << self._time_bits) / clock_hz
        self.longest_wait_s = 2 * (1 << self._tick_bits) / clock_hz
        super().__init__(
            {
                "level": In(MILLIVOLTS),
                "present": Out(1),
                "fitted": Out(1, init=1),
                "reading": Out(READING_BITS, init=self._usual),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.comparator = comparator = self._comparator
        m.submodules.steady = steady = ClockTimer(clocks=2)
        tick, forgiven = self._keep_time(m)

        fitted, sensed, held = self.fitted, Signal(), Signal()
        compared, seen_low = Signal(), Signal()
        believed = comparator.high & (steady.expired | ~seen_low)
        losses = Signal(range(QUICK_STARTS + 1))
        m.d.comb += [
            comparator.level.eq(self.level),
            steady.tick.eq(tick),
            steady.condition.eq(comparator.high),
        ]
        m.d.sync += [
            fitted.eq(at_least(self.level, BIAS_MV // 2) | sensed | held | losses.any()),
            compared.eq(1),
            seen_low.eq(seen_low | compared & ~comparator.high),
            sensed.eq(believed & (sensed | (losses != QUICK_STARTS))),
            held.eq(sensed),
            self.present.eq(sensed | ~fitted),
        ]
        with m.If(held & ~sensed):
            m.d.sync += losses.eq(losses + (losses != QUICK_STARTS))
        with m.Elif(forgiven & losses.any()):
            m.d.sync += losses.eq(losses - 1)

        level = Signal(READING_BITS)
        m.d.sync += level.eq(Mux(self.level[READING_BITS:].any(), -1, self.level))
        reading = self.reading
        newest = Signal.like(reading, name="newest") if self._fall_clocks else reading
        m.d.sync += newest.eq(Mux(comparator.high, level - BIAS_MV, self._usual))
        if self._fall_clocks:
            m.submodules.pace = pace = ClockDivider(clocks=self._fall_clocks)
            m.d.sync += reading.eq(Mux(newest >= reading, newest, reading - pace.tick))
        return m

    def _keep_time(self, m: Module) -> tuple[Signal, Signal]:
        """Two strobes, from the carries of one counter in two halves."""
        fast, slow = Signal(self._tick_bits), Signal(max(1, self._time_bits - self._tick_bits))
        tick, wrap = Signal(), Signal()
        m.d.sync += [Cat(fast, tick).eq(fast + 1), Cat(slow, wrap).eq(slow + tick)]
        return tick, wrap
