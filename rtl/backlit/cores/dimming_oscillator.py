"""The dimming oscillator, which can lock to a multiple of the video frame rate."""

from collections.abc import Sequence

from amaranth import Cat, Module, Mux, Signal, Value, signed

from ..component import Component, In, Out
from ..errors import ParameterError
from ..units import require_positive, si
from .logic import at_least, look_up

__all__ = ["DimmingOscillator"]

_FEWEST_CLOCKS = 3  # in a step, which leaves room to slip in one more
_LOWEST_HZ = 1.0
_FRACTION = 2  # bits of the period below one clock
_SLEW_BITS = 3  # one step in eight is dropped or doubled to move the phase


class DimmingOscillator(Component):
    """Divides each dimming period into ``steps`` equal parts.

    It runs free at ``frequency_hz`` (``achieved_hz``). When rising edges on ``sync`` come faster
    than ``frequency_hz / K``, it runs at K times their rate from the second edge. It then pulls the
    start of a period onto the edges, to within K/4 clocks and two steps, by running an eighth fast
    or slow. Periods are never cut short, so a duty counted in ticks holds throughout. It runs free
    again when an edge is overdue, or asks for more than ``highest_hz``.

    A source that changes its mode may cut one frame short. So with ``sudden``, a frame that asks
    for over that many times ``frequency_hz`` is followed only if the one before it did so too.

    sync
        The frame signal to lock to. It must be synchronous. Without ``multiples`` it is ignored.
    multiple
        K is ``multiples[multiple]``.
    tick
        Strobes at each step.
    first
        High with the first ``tick`` of each period.
    locked
        High while the period follows ``sync``, from two clocks after the second edge.
    """

    sync: Signal
    multiple: Signal
    tick: Signal
    first: Signal
    locked: Signal

    def __init__(
        self,
        *,
        clock_hz: float,
        frequency_hz: float,
        steps: int,
        multiples: Sequence[int] = (),
        sudden: float | None = None,
    ) -> None:
        if sudden is not None and not sudden > 1:
            raise ParameterError("sudden", f"must be over 1, not {sudden!r}")
        require_positive(clock_hz=clock_hz, frequency_hz=frequency_hz)
        fewest = 1 << _SLEW_BITS if multiples else 2
        if steps < fewest:
            raise ParameterError("steps", f"must be at least {fewest}, not {steps!r}")
        if any(k < 1 or k & (k - 1) for k in multiples):
            raise ParameterError("multiples", f"must be powers of two, not {list(multiples)!r}")
        self.highest_hz = clock_hz / (steps * (_FEWEST_CLOCKS if multiples else 1))
        if not _LOWEST_HZ <= frequency_hz <= self.highest_hz:
            raise ParameterError(
                "frequency_hz",
                f"{si(frequency_hz, 'Hz')} is not from {si(_LOWEST_HZ, 'Hz')} to "
                f"{si(self.highest_hz, 'Hz')}, the most a {si(clock_hz, 'Hz')} clock allows",
            )
        self._steps, self._multiples = steps, tuple(multiples)
        self._sudden = sudden
        self._fraction = _FRACTION if multiples else 0
        self._period = round(clock_hz / frequency_hz * (1 << self._fraction))
        self.achieved_hz = clock_hz * (1 << self._fraction) / self._period
        super().__init__(
            {
                "sync": In(1),
                "multiple": In(range(max(len(multiples), 2))),
                "tick": Out(1),
                "first": Out(1),
                "locked": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # Bresenham: each clock pays off `steps`, and each tick costs the period in clocks.
        paid = self._steps << self._fraction
        net_cost = Signal(range(self._period + 1), init=self._period - paid)
        owed = Signal(signed(len(net_cost) + 1))
        due = owed[-1]
        m.d.sync += owed.eq(owed + Mux(due, net_cost, -paid))

        step, wrapped = Signal(), Signal(init=1)
        position = Signal(range(self._steps))
        if self._multiples:
            edge = self._measure(m, net_cost, paid)
            m.d.sync += step.eq(self._slew(m, due, edge, position))
        else:
            m.d.comb += step.eq(due)

        m.d.sync += [self.tick.eq(step), self.first.eq(step & wrapped)]
        with m.If(step):
            m.d.sync += [position.eq(self._after(position)), wrapped.eq(self._is_last(position))]
        return m

    def _is_last(self, position: Signal) -> Value:
        """Counting up from 0, the last step is the first with all of its bits set."""
        last = self._steps - 1
        return Cat(bit for n, bit in enumerate(position) if last >> n & 1).all()

    def _after(self, position: Signal) -> Value:
        return Mux(self._is_last(position), 0, position + 1)

    def _measure(self, m: Module, net_cost: Signal, paid: int) -> Signal:
        """Set the period from the time between edges. Returns a strobe for each edge in lock."""
        finest = max(*self._multiples, 1 << _FRACTION)
        below = finest.bit_length() - 1 - _FRACTION
        sync_before, rose, edge = Signal(), Signal(), Signal()
        # The clock that restarts the count cannot also add to it, so the next adds twice.
        rate = Signal(range(2 * finest + 1))
        once = look_up(self.multiple, [finest // k for k in self._multiples])
        m.d.sync += rate.eq(Mux(rose, once << 1, once))

        # The time since the last edge, divided by K. It starts at -paid, so it ends as a net cost.
        width = (self._period + (4 << _FRACTION)).bit_length() + below + 1
        elapsed = Signal(signed(width), reset_less=True)
        cost, positive = elapsed[below:-1], ~elapsed[-1]
        overdue, long_enough = Signal(init=1), Signal()
        possible = positive & at_least(cost, (_FEWEST_CLOCKS - 1) * paid)
        if self._sudden:
            usual, was_usual = Signal(), Signal(init=1)
            least = round(self._period / self._sudden) - paid
            coarse = max(least.bit_length() - 4, 0)  # a round number takes few gates
            m.d.sync += usual.eq(positive & at_least(cost, least >> coarse << coarse))
            with m.If(rose):
                m.d.sync += was_usual.eq(usual | overdue)
            possible &= usual | ~was_usual
        m.d.sync += [
            sync_before.eq(self.sync),
            rose.eq(self.sync & ~sync_before),
            edge.eq(0),
            elapsed.eq(elapsed + rate),
            long_enough.eq(possible & ~rose),
        ]
        with m.If(positive & at_least(cost, net_cost.init)):
            m.d.sync += overdue.eq(1)
        with m.If(overdue | rose & ~long_enough):
            m.d.sync += [self.locked.eq(0), net_cost.eq(net_cost.init)]
        with m.Elif(rose):
            m.d.sync += [self.locked.eq(1), net_cost.eq(cost), edge.eq(1)]
        with m.If(rose):
            m.d.sync += [elapsed.eq(-paid << below), overdue.eq(0)]
        return edge

    def _slew(self, m: Module, due: Value, edge: Value, position: Signal) -> Value:
        """``due`` with steps dropped or added until ``position`` would be 0 at the edges."""
        goal = Signal.like(position)  # the position of a period that began at the last edge
        edge_pending, behind, off_goal, extra = Signal(), Signal(), Signal(), Signal()
        # Steps are at least three clocks apart, so `astray` has compared settled counts.
        correcting = due & off_goal & ~edge_pending
        m.d.sync += [
            edge_pending.eq(edge | edge_pending & ~due),
            off_goal.eq((goal != position) & goal[:_SLEW_BITS].all()),
            extra.eq(correcting & behind),
        ]
        with m.If(due & edge_pending):
            m.d.sync += [goal.eq(1), behind.eq(at_least(position, self._steps // 2))]
        with m.Elif(due):
            m.d.sync += goal.eq(self._after(goal))
        return due & ~(correcting & ~behind) | extra
