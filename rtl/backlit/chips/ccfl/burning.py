"""Tells from the sense pins how far the lamp has come, so that the fast limit can suit it."""

from amaranth import Module, Signal

from ...component import Component, In, Out
from ...cores.logic import at_least
from ...units import MILLIVOLTS

_CLIMBING_MV, _WORN_MV, _UNDIMMED_MV = 512, 1792, 1152


class BurnDetector(Component):
    """Says when the lamp burns, so that its loss is met at a lower voltage than a strike needs.

    A lamp that a rising drive has barely struck may go out again, which is no loss. It counts as
    glowing from ``firm_mv`` of current, or with ``None`` only once the inverter is steady.

    tick
        The clock of the inverter's slow timers.
    reference, current, voltage
        The current that is wanted, and the two sense pins, in millivolts.
    flowing, lit
        The lamp has any current at all, and enough to count as lit.
    guarded, steady
        As the inverter has them.
    cleared
        The drive starts again from nothing.
    burning, dimmed, glowing
        As :class:`VoltageClamp` takes them.
    climbing
        An unlit tank has run into the fast limit twice, and is where its steep climb begins.
    """

    tick: Signal
    reference: Signal
    current: Signal
    voltage: Signal
    flowing: Signal
    lit: Signal
    guarded: Signal
    steady: Signal
    cleared: Signal
    burning: Signal
    dimmed: Signal
    glowing: Signal
    climbing: Signal

    def __init__(self, *, firm_mv: int | None = None) -> None:
        self._firm_mv = firm_mv
        super().__init__(
            {name: In(1) for name in ("tick", "flowing", "lit", "guarded", "steady", "cleared")}
            | {name: In(MILLIVOLTS) for name in ("reference", "current", "voltage")}
            | {name: Out(1) for name in ("burning", "dimmed", "glowing", "climbing")}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # A worn lamp runs too near the limit to be guarded. The voltage pin falls slowly after a
        # strike, so only a current that has flowed for a whole tick shows such a lamp.
        flowed, worn, was_lit = Signal(), Signal(), Signal()
        with m.If(self.tick):
            m.d.sync += flowed.eq(self.flowing)
            m.d.sync += worn.eq(flowed & self.flowing & at_least(self.voltage, _WORN_MV))
        burning = self.flowing & self.guarded
        m.d.sync += [
            self.burning.eq(burning & ~worn),
            self.dimmed.eq(~at_least(self.reference, _UNDIMMED_MV)),
            was_lit.eq(self.lit),
        ]
        overran = Signal(2)  # once and twice, since the lamp was last lit
        with m.If(self.cleared):
            m.d.sync += overran.eq(overran << 1 | 1)
        with m.Elif(self.lit & ~was_lit):
            m.d.sync += overran.eq(0)
        firm = self.steady & ~overran[0]
        if self._firm_mv is not None:
            firm |= at_least(self.current, self._firm_mv)
        m.d.comb += [
            self.glowing.eq(burning & firm),
            self.climbing.eq(overran[1] & ~self.flowing & at_least(self.voltage, _CLIMBING_MV)),
        ]
        return m
