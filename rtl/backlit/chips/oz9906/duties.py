"""How the OZ9906's drives become duties: with the LED supply fed forward, or as they are."""

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib.memory import Memory

from ...component import Component, In, Out
from ...cores.feed_forward import FeedForward
from ...cores.supply_sense import READING_BITS
from .datasheet import STRINGS
from .tuning import DRIVE_FRACTION, DUTY_BITS, DUTY_FULL

_DRIVE_BITS = READING_BITS + DRIVE_FRACTION


class Duties(Component):
    """Hands each string's duty to its modulator.

    With ``sense_supply``, one divider goes round the strings without pause, lit or dark, so every
    duty follows the reading within 170 clocks. Without it, a drive is a duty already.

    string
        The string that is being visited.
    drive, done, held
        From the ``Integrator``.
    priming
        High gives ``drive`` to every string. It must last until all have been visited.
    supply
        The reading of a ``SupplySense``.
    duty
        A duty for the modulators.
    load
        The strings that are to take it, a bit each.
    visited
        The duty of ``string``, two clocks after that changes.
    """

    string: Signal
    drive: Signal
    done: Signal
    held: Signal
    priming: Signal
    supply: Signal
    duty: Signal
    load: Signal
    visited: Signal

    def __init__(self, *, sense_supply: bool) -> None:
        self._sense_supply = sense_supply
        super().__init__(
            {
                "string": In(range(STRINGS)),
                "drive": In(_DRIVE_BITS),
                "done": In(1),
                "held": In(_DRIVE_BITS),
                "priming": In(1),
                "supply": In(READING_BITS),
                "duty": Out(DUTY_BITS + 1),
                "load": Out(STRINGS),
                "visited": Out(DUTY_BITS + 1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        if self._sense_supply:
            owner, new = self._divide(m)
        else:
            owner, new = self.string, self.done
            m.d.comb += [self.duty.eq(self.drive), self.visited.eq(self.held)]
        for n, load in enumerate(self.load):
            m.d.sync += load.eq(new & (owner == n) | self.priming)
        return m

    def _divide(self, m: Module) -> tuple[Signal, Signal]:
        """Returns whose duty comes next, and a strobe in the clock before it does."""
        m.submodules.divider = divider = FeedForward(width=DUTY_BITS, fraction=DRIVE_FRACTION)
        # The divider takes one string's drive in the clock in which it gives another's duty.
        coming, going = Signal(range(STRINGS)), Signal(range(STRINGS))
        with m.If(divider.done):
            m.d.sync += [going.eq(coming), coming.eq(Mux(coming == STRINGS - 1, 0, coming + 1))]
        drive = _table(m, "drives", self.drive, self.string, self.done | self.priming, coming)
        stale = Signal(2, init=-1)  # the table is not read while it is being primed
        m.d.sync += stale.eq(stale << 1 | self.priming.replicate(2))
        m.d.comb += [
            divider.wanted.eq(Mux(stale[-1], self.drive, drive)),
            divider.supply.eq(self.supply),
        ]

        m.d.sync += self.duty.eq(Mux(divider.duty.all(), DUTY_FULL, divider.duty))
        owner, stored = Signal.like(going), Signal()
        m.d.sync += [owner.eq(going), stored.eq(divider.done)]
        m.d.comb += self.visited.eq(_table(m, "duties", self.duty, owner, stored, self.string))
        return going, divider.done


def _table(m: Module, name: str, word: Signal, place: Signal, write: Any, asked: Signal) -> Signal:
    """A ``word`` for each string. Returns that of ``asked``, two clocks later or after a write."""
    memory: Memory[Any, Any] = Memory(shape=len(word), depth=1 << len(place), init=[])
    m.submodules[name] = memory
    writer, reader = memory.write_port(), memory.read_port()
    m.d.comb += [writer.addr.eq(place), writer.data.eq(word), writer.en.eq(write)]
    m.d.comb += [reader.addr.eq(asked), reader.en.eq(~write)]
    found = Signal.like(word, name=f"{name}_found", reset_less=True)
    m.d.sync += found.eq(reader.data)
    return found
