"""How either CCFL controller watches its inverter's supply, and feeds it forward."""

import math
from collections.abc import Callable

from amaranth import Cat, Module, Mux, Signal, signed

from ...component import Component, In, Out
from ...cores.lamp_regulator import TRIM_FRACTION_BITS
from ...cores.logic import at_least, look_up
from ...cores.supply_sense import READING_BITS, SPAN_MV, SupplySense
from ...cores.timer import ClockTimer
from ...stages.ccfl import CCFLStage

LOCKOUT_SHARE, RESUME_SHARE = 0.9, 0.95  # of the lowest supply

_FULL_SHARE = 1.25  # of the highest
_STEP_BITS = 7  # the follower moves by 1/128 of its value
_MOST_SEGMENTS = 24
_NOISE_COUNTS = 6
_LEAD_SHARE = 0.25  # of the supply's range: what a plug adds to it before a trim reaches the gates
_MOST_LEAD = 8  # times 64 counts
_LEAD_CLOCKS = 512  # at least, which is longer than a scan of the ADC
_LEAD_S = 10e-6


def full_scale_v(stage: CCFLStage) -> float:
    """The supply at the top of the range of ``vsup``."""
    return max(_FULL_SHARE * stage.supply_max_v, 5.0)


def supply_sense(stage: CCFLStage, clock_hz: float) -> SupplySense:
    return SupplySense(
        clock_hz=clock_hz,
        full_v=full_scale_v(stage),
        usual_v=stage.supply_max_v,
        lockout_v=LOCKOUT_SHARE * stage.supply_min_v,
        resume_v=RESUME_SHARE * stage.supply_min_v,
    )


class SupplyFollower(Component):
    """Follows the supply in steps of 0.8 %, and trims the pulse width to make up for each.

    A tank passes only the fundamental of its pulses, which is far from proportional to their width.
    So each trim comes from a table of ``sensitivity``: for a width of up to ``high`` clocks, how
    many more it takes to raise the fundamental, for each unit of relative rise. The width itself
    stays the regulator's state, and the datasheet's slopes and limits hold at every supply.

    The follower rests while the supply is within half of ``ripple_v``, and half a step, of it.
    It takes a step in every four clocks while ``ready``. While the supply leaps upwards it aims a
    little ahead of it, as the ADC and the pulse that is under way are some 10 µs behind.

    reading
        The supply, from the stage's :func:`supply_sense`.
    width
        The regulator's pulse width, in clocks. It must show a trim two clocks after its strobe.
    ready
        The regulator can take a trim in the next clock.
    trimming, trim
        A strobe, and the change of width in the regulator's unit for trims.
    """

    reading: Signal
    width: Signal
    ready: Signal
    trimming: Signal
    trim: Signal

    def __init__(
        self,
        stage: CCFLStage,
        sensitivity: Callable[[float], float],
        *,
        clock_hz: float,
        high: int,
        ripple_v: float,
    ) -> None:
        counts_per_v = SPAN_MV / full_scale_v(stage)
        self._highest = highest = round(stage.supply_max_v * counts_per_v)
        half_counts = (ripple_v * counts_per_v + (highest >> _STEP_BITS)) / 2 + _NOISE_COUNTS
        self._band = 8 * math.ceil(half_counts / 8)
        range_counts = highest - stage.supply_min_v * counts_per_v
        self._lead = 64 * min(round(_LEAD_SHARE * range_counts / 64), _MOST_LEAD)
        self._calm = ClockTimer(clocks=max(_LEAD_CLOCKS, round(_LEAD_S * clock_hz)))

        # A step drops its own fraction, which is half a count on average.
        middle = math.sqrt(stage.supply_min_v * stage.supply_max_v) * counts_per_v
        step = (2**-_STEP_BITS - 0.5 / middle) * (1 << TRIM_FRACTION_BITS)
        self._segment_bits = (high // _MOST_SEGMENTS).bit_length()
        size = 1 << self._segment_bits
        # With no drive there is nothing to trim, so the follower may catch up after a reset.
        self._table = [0] + [
            round(step * sensitivity(start + size / 2)) for start in range(size, high + size, size)
        ]
        self.most_trim = max(self._table)
        super().__init__(
            {"reading": In(READING_BITS, init=highest), "width": In(high.bit_length())}
            | {"ready": In(1), "trimming": Out(1)}
            | {"trim": Out(signed(self.most_trim.bit_length() + 1))}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # Kept as its complement, the supply that was last followed needs no inverters.
        inverse = Signal(READING_BITS, init=(1 << READING_BITS) - 1 - self._highest)
        gap, rising, far = Signal(READING_BITS + 1, reset_less=True), Signal(), Signal()
        busy = Signal(2, init=0b11)
        # Either way by the same size, or each visit to a high supply would leave the light lower.
        trims = [way * size % (1 << len(self.trim)) for size in self._table for way in (1, -1)]
        distance = gap[:-1] ^ (~gap[-1]).replicate(READING_BITS)
        m.submodules.calm = calm = self._calm
        leading, no_room = Signal(), at_least(self.reading, (1 << READING_BITS) - self._lead - 1)
        aim = (self.reading + Mux(leading, self._lead, 0))[:READING_BITS]
        m.d.sync += [
            leading.eq(~calm.expired & ~no_room),
            calm.condition.eq(~(gap[-1] & at_least(gap[:-1], 2 * self._band))),
            gap.eq(aim + inverse),
            rising.eq(gap[-1]),
            far.eq(at_least(distance, self._band)),
            self.trim.eq(look_up(Cat(gap[-1], self.width[self._segment_bits :]), trims)),
            busy.eq(Cat(self.trimming, busy)),
            self.trimming.eq(far & self.ready & ~self.trimming & ~busy.any()),
        ]
        with m.If(self.trimming):
            step = Cat(~inverse[_STEP_BITS:], 0).as_signed() ^ rising.as_signed()
            m.d.sync += inverse.eq((Cat(1, inverse) + Cat(rising, step).as_signed())[1:])
        return m
