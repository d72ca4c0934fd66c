"""The ISL97676's detector of open and shorted strings."""

from collections.abc import Collection
from typing import Any

from amaranth import Module, Mux, Signal

from ...component import Component, In, Out
from ...cores.logic import at_least
from ...cores.string_watch import StringWatch
from ...units import MILLIVOLTS
from ..base import Fault
from .datasheet import FAULT_CYCLES, OVP_MV, SHORT_MV, STRINGS
from .links import DROP, READING, SEQUENCE, STRING_USE

_NEAR_LIMIT_MV = 10  # on OVP: the loop holds the output just under the limit, not at it


class StringProtection(Component):
    """Takes a string out of use, until reset, once it has been open or shorted for some cycles.

    A string is open if its FB is below target although the output cannot rise. It is shorted if
    its FB is high, but not while the output is raised for another string's sake, nor while it
    is still falling from over ``raised_mv`` after a stop. The strings in ``unused``, counted from
    1, are never in use.

    sequence
        From the supervisor.
    reading
        Each FB in turn, from the current sinks.
    ovp
        The divided output.
    governed
        A host may lower the current, which raises every FB until the output has followed. And a
        reading that is out of range clears no suspicion, whatever else may explain it.
    use
        The strings that are left, and the dimmer's count of cycles.
    drop
        Which string has just been taken out of use, and why.
    """

    sequence: Any
    reading: Any
    ovp: Signal
    governed: Signal
    use: Any
    drop: Any

    def __init__(self, *, unused: Collection[int] = (), raised_mv: int = OVP_MV) -> None:
        self._raised_mv = raised_mv
        self._watch = StringWatch(
            strings=STRINGS, cycles=FAULT_CYCLES, unused=[n - 1 for n in unused]
        )
        super().__init__(
            {
                "sequence": In(SEQUENCE),
                "reading": In(READING),
                "ovp": In(MILLIVOLTS),
                "governed": In(1),
                "use": Out(STRING_USE),
                "drop": Out(DROP),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.watch = watch = self._watch
        sequence, reading = self.sequence, self.reading
        output_at_limit, cannot_rise, fb_high = Signal(), Signal(), Signal()
        compared, has_settled, may_not_push = Signal(), Signal(), Signal()
        is_open = reading.below_target & cannot_rise
        is_shorted = fb_high & ~reading.unsettled & ~reading.early
        in_doubt = (reading.below_target | fb_high) & ~is_open & ~is_shorted
        left_high = sequence.idle & at_least(self.ovp, self._raised_mv)
        m.d.sync += [
            output_at_limit.eq(at_least(self.ovp, OVP_MV - _NEAR_LIMIT_MV)),
            cannot_rise.eq(output_at_limit | reading.at_ceiling | sequence.hot & sequence.started),
            fb_high.eq(at_least(reading.fb, SHORT_MV)),
            compared.eq(reading.done),
            watch.judge.eq(compared & ~(self.governed & in_doubt)),
            watch.faulty.eq(is_open | is_shorted),
            reading.raised.eq(left_high | self.governed & reading.in_excess),
            # When hot, a string that drops out may not push the other sinks' voltages up.
            has_settled.eq(sequence.started & (has_settled | ~reading.unsettled)),
            may_not_push.eq(sequence.hot & has_settled),
        ]
        m.d.comb += [
            reading.hold.eq(may_not_push & (reading.unsettled | reading.below_target)),
            reading.again.eq(reading.climbing & ~cannot_rise),
            watch.select.eq(reading.string),
            watch.cycle.eq(self.use.cycle & sequence.supplied),
            self.use.active.eq(watch.active),
            self.use.watching.eq(watch.watching),
            self.drop.done.eq(watch.dropped),
            self.drop.cause.eq(Mux(fb_high, Fault.STRING_SHORT, Fault.STRING_OPEN)),
            self.drop.string.eq(reading.string + 1),
            self.drop.none_left.eq(~watch.active.any()),
        ]
        return m
