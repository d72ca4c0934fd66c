"""The fast voltage limit of a lamp inverter, round an external comparator."""

from amaranth import Module, Mux, Signal, Value

from ..component import Component, In, Out
from ..errors import ParameterError
from ..interfaces import optional_ports
from ..units import MILLIVOLTS, MILLIVOLTS_MAX
from .logic import at_least, synchronised

__all__ = ["VoltageClamp"]

_ARM_SHARE = 0.9  # of lit_mv, so that a lamp which runs near that level is left alone
_RELIT_TRIES = 6


class VoltageClamp(Component):
    """Sets the level of a comparator on the lamp's voltage, and acts on its output.

    A tank rings on past the voltage at which its drive is cut, the further the faster it was
    rising. So the level is lowest where the voltage could rise fastest:

    - ``lit_mv`` against the loss of a running lamp: from when ``lit`` is high with ``voltage`` a
      tenth below it, until the comparator trips, a burst is ``starting``, or the lamp has gone out
      with ``tracking`` low. While a burst ramps up, only a lamp that has just struck counts.
      A lamp that is ``dimmed`` needs more voltage, so ``dimmed_mv`` then takes this level's place.
    - ``ramp_mv`` while ``tracking`` is low, as the drive ramps up in a burst, and while the lamp
      is ``burning``.
    - ``limit_mv`` otherwise, as a backstop to a voltage loop.

    A contact that has opened may do so again while the relit lamp is still too weak for ``lit_mv``.
    So after a loss, one that ``expects_bounce`` guards a ``burning`` lamp midway between
    ``ramp_mv`` and the higher of ``lit_mv`` and ``dimmed_mv``, and a dark one at ``ramp_mv``. The
    first holds for six tries and the second for one, so that a lamp which needs more voltage gets
    it in the end. A new burst ends the first.

    Only an ``extended`` one has ``starting``, ``glowing``, ``burning`` and ``dimmed``.

    trip
        The comparator's output, high while the voltage is over ``level``. It may be asynchronous.
    lit
        High once the lamp has struck.
    tracking
        High while the drive is at its regulated value, as a :class:`BurstModulator` says.
    starting
        Strobes as a burst begins.
    glowing
        The lamp has some current. Its rise while ``tracking`` counts as a strike, so that
        ``lit_mv`` guards a lamp on its way to ``lit``. Tie it low if such a lamp's voltage could
        reach that level.
    burning
        The lamp has current, and is not known to need ``ramp_mv`` or more.
    dimmed
        The lamp is asked for less than its rated current.
    voltage
        The lamp's voltage, as the ADC reads it.
    level
        The comparator's threshold. Latency: one clock.
    cut
        ``trip``, two clocks later. It is meant to end the drive's pulse.
    overrun
        Strobes a clock after a cut begins at ``ramp_mv`` or ``limit_mv``: the drive itself is then
        too high. After a cut at ``lit_mv`` it strobes once ``voltage`` has reached that level too,
        less the share ``droop`` that a peak loses before it is read. So a glitch on ``trip`` does
        not set it, and nor does a comparator that chatters until then.
    """

    trip: Signal
    voltage: Signal
    lit: Signal
    tracking: Signal
    starting: Signal
    glowing: Signal
    burning: Signal
    dimmed: Signal
    level: Signal
    cut: Signal
    overrun: Signal

    def __init__(
        self,
        *,
        limit_mv: int,
        ramp_mv: int,
        lit_mv: int | None = None,
        dimmed_mv: int | None = None,
        droop: float = 0.0,
        extended: bool = False,
        expects_bounce: bool = False,
    ) -> None:
        if not 0 < limit_mv <= MILLIVOLTS_MAX:
            raise ParameterError("limit_mv", f"{limit_mv!r} is not from 1 to {MILLIVOLTS_MAX}")
        for name, level in {"ramp_mv": ramp_mv, "lit_mv": lit_mv, "dimmed_mv": dimmed_mv}.items():
            if level is not None and not 0 < level <= limit_mv:
                raise ParameterError(name, f"{level!r} is not from 1 to {limit_mv}")
        self._limit_mv, self._ramp_mv, self._lit_mv = limit_mv, ramp_mv, lit_mv
        if not 0 <= droop < 1 - _ARM_SHARE:
            raise ParameterError("droop", f"{droop!r} is not from 0 to under {1 - _ARM_SHARE:.1f}")
        self._dimmed_mv, self._droop = dimmed_mv or 0, droop
        self._expects_bounce = expects_bounce
        further = {name: In(1) for name in ("starting", "glowing", "burning", "dimmed")}
        super().__init__(
            {name: In(1) for name in ("trip", "lit", "tracking")}
            | {"voltage": In(MILLIVOLTS), "level": Out(MILLIVOLTS, init=ramp_mv)}
            | {"cut": Out(1), "overrun": Out(1)}
            | optional_ports(self, further, wanted=extended)
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        at_lit_level, well_below, was_cut, was_tracking = Signal(), Signal(), Signal(), Signal()
        m.d.comb += self.cut.eq(synchronised(m, self.trip, "trip"))
        doubted, confirmed = Signal(), Signal()
        m.d.sync += [
            was_cut.eq(self.cut),
            was_tracking.eq(self.tracking),
            self.overrun.eq(self.cut & ~was_cut & ~at_lit_level & ~doubted | confirmed),
        ]
        with m.If(was_tracking & ~self.burning):
            m.d.comb += self.level.eq(self._limit_mv)
        if self._lit_mv is not None:
            # After an overrun, `lit` is left over from before it until it has fallen once.
            struck, stale = Signal(), Signal()
            resumed = self.tracking & ~was_tracking
            was_dark = Signal()
            kindled = was_dark & self.glowing
            arms = well_below & (self.lit & ~stale & (self.tracking | struck) | kindled)
            stays = at_lit_level & (self.tracking | self.lit | self.glowing)
            lit_mv, dimmed_mv = self._lit_mv, max(self._lit_mv, self._dimmed_mv)
            near, near_dimmed = (
                at_least(self.voltage, round(_ARM_SHARE * mv)) for mv in (lit_mv, dimmed_mv)
            )
            # The lower level comes back only once the voltage is well below it.
            dimmed = Signal()
            if dimmed_mv > lit_mv:
                m.d.sync += dimmed.eq(self.dimmed | dimmed & near)
            m.d.sync += [
                well_below.eq(~Mux(dimmed, near_dimmed, near)),
                was_dark.eq(self.tracking & (~self.glowing | was_dark & ~at_lit_level)),
                stale.eq(self.lit & (stale | self.overrun)),
                struck.eq(~self.tracking & (struck | ~self.lit)),
                at_lit_level.eq((arms | stays) & ~self.cut & ~self.starting),
                doubted.eq(self.cut & at_lit_level | doubted & ~resumed & ~confirmed),
            ]
            read_mv = round((1 - self._droop) * lit_mv)
            m.d.comb += confirmed.eq(doubted & at_least(self.voltage, read_mv))
            if self._expects_bounce and dimmed_mv < self._ramp_mv:
                ended = at_lit_level | self.cut & ~was_cut
                self._guard_relighting(m, dimmed_mv, confirmed, ended, well_below)
            with m.If(at_lit_level):
                m.d.comb += self.level.eq(Mux(dimmed, dimmed_mv, lit_mv))
        return m

    def _guard_relighting(
        self, m: Module, lit_mv: int, lost: Value, try_ended: Value, well_below: Value
    ) -> None:
        """Lower the level after the lamp was ``lost``, for a few tries."""
        first_try, tries, at_relit_level = Signal(), Signal(_RELIT_TRIES), Signal()
        may_hold = self.burning & ~self.cut & ~self.starting
        arms = tries[0] & well_below & may_hold
        with m.If(lost):
            m.d.sync += tries.eq(-1)
        with m.Elif(self.starting):
            m.d.sync += tries.eq(0)
        with m.Elif(arms & ~at_relit_level):
            m.d.sync += tries.eq(tries >> 1)
        m.d.sync += [
            first_try.eq(lost | first_try & ~try_ended),
            at_relit_level.eq(arms | at_relit_level & may_hold),
        ]
        with m.If(at_relit_level):
            m.d.comb += self.level.eq((lit_mv + self._ramp_mv) // 2)
        with m.Elif(first_try):
            m.d.comb += self.level.eq(self._ramp_mv)
