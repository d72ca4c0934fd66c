"""What the two CCFL controllers share: everything from the sense pins to the modulator."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from amaranth import C, Module, ResetInserter, Signal, Value

from ...component import Component, In, Out
from ...cores.burst import BurstModulator
from ...cores.inverter_modulators import InverterModulator
from ...cores.inverter_oscillator import InverterOscillator
from ...cores.lamp_regulator import OVERRUN, LampRegulator
from ...cores.logic import at_least
from ...cores.supply_sense import READING_BITS
from ...cores.timer import FaultTimer
from ...cores.voltage_clamp import VoltageClamp
from ...units import MILLIVOLTS
from .burning import BurnDetector
from .bursts import BurstKeeper
from .datasheet import LIMIT_MV, REFERENCE_MV
from .status import STATUS, Status
from .supply import SupplyFollower
from .tuning import TankTuning

RAMP_TRIP_MV = round(0.95 * LIMIT_MV)  # the comparator's level while a burst ramps up

_DROOP = 0.04  # of the voltage pin's peak, until the ADC has read it
_RESTING_S = 6e-3  # from the end of the glide to the first burst
_NEAR_MV = REFERENCE_MV * 7 // 8 // 64 * 64  # in steps of 64 mV, which need few gates to compare
_CREEP_MV = 40  # the most error that the loop heeds while a burst is still building up
_LIMITING_MV = LIMIT_MV - 16  # the loop creeps up to its limit, so it counts as there before that

Modulator = TypeVar("Modulator", bound=InverterModulator)


class Ramps(NamedTuple):
    """How the drive comes and goes. Slopes are clocks of pulse width a second."""

    soft_per_s: Sequence[float]  # of the soft start; the first is at the striking frequency
    rise_per_s: float  # at the start of a burst
    fall_per_s: float  # at its end
    settle_s: float  # from the start of a burst until its current can be judged
    least_width: int = 0  # narrower pulses are left out; at 0, a burst switches even with no drive
    patient: bool = False  # a burst waits until ``lit``, even after ``settle_s``


class Inverter(Component, Generic[Modulator]):
    """Regulates a lamp through ``modulator``, which is made for a ``most_width``.

    ``achieved_rise_s`` is the time from no drive to the most at the first soft slope, and
    ``achieved_settle_s`` the time after which a burst counts as settled. With ``guard_relight``,
    its :class:`VoltageClamp` expects a contact that has opened to bounce.

    tick
        High for a clock at ``tick_hz``.
    reference, current, voltage
        The current that is wanted, and the two sense pins, in millivolts.
    supply
        With ``feed_forward``, the supply as a :class:`SupplyFollower` reads it.
    trip, trip_level
        The output of the voltage comparator, and its threshold in millivolts.
    lit
        The lamp carries current.
    guarded
        A lamp with little current is safe from the level that guards a lit one, so that may apply.
    ignited
        The lamp has struck. The frequency glides after that.
    soft
        The drive rises at a slope of ``ramps.soft_per_s``, chosen by one bit.
    hold
        The drive does not rise.
    retry
        Its rise starts again from no drive, at the operating frequency.
    on
        A burst is wanted.
    stop
        All switches go off at once.
    blocked
        The gates must be masked, as the modulator takes two clocks more to stop after a ``trip``.
    restrike
        The lamp has cooled and does not relight, so the chip must start afresh.
    status
        A :class:`Status`, for the blocks that dim and protect.
    """

    tick: Signal
    reference: Signal
    current: Signal
    voltage: Signal
    supply: Signal
    trip: Signal
    trip_level: Signal
    lit: Signal
    guarded: Signal
    ignited: Signal
    soft: Signal
    hold: Signal
    retry: Signal
    on: Signal
    stop: Signal
    blocked: Signal
    restrike: Signal
    status: Status

    def __init__(
        self,
        tuning: TankTuning,
        oscillator: InverterOscillator,
        modulator: Callable[[int], Modulator],
        *,
        clock_hz: float,
        tick_hz: float,
        ramps: Ramps,
        feed_forward: bool = False,
        guard_relight: bool = False,
    ) -> None:
        high = oscillator.operating.longest + 2
        self._follower = None
        if feed_forward:
            self._follower = SupplyFollower(
                tuning.stage,
                lambda width: tuning.sensitivity_s(width / clock_hz) * clock_hz,
                clock_hz=clock_hz,
                high=high,
                ripple_v=tuning.supply_ripple_v(),
            )
        current_gain = tuning.current_gain() * clock_hz
        self.oscillator = oscillator
        self.regulator = LampRegulator(
            clock_hz=clock_hz,
            interval_s=1 / (10 * tuning.operating_hz),
            current_gain=current_gain,
            voltage_gain=tuning.voltage_gain() * clock_hz,
            limit_mv=LIMIT_MV,
            soft_per_s=ramps.soft_per_s,
            creep_per_s=current_gain * _CREEP_MV,
            high=high,
            surge_decay_s=tuning.surge_decay_s(),
            surge_mv=tuning.surge_mv(),
            most_trim=self._follower.most_trim if self._follower else 0,
            extended=True,
        )
        most_width = self.regulator.most_drive
        self.burst = BurstModulator(
            clock_hz=clock_hz,
            most_width=most_width,
            rise_per_s=ramps.rise_per_s,
            fall_per_s=ramps.fall_per_s,
        )
        self.modulator = modulator(most_width)
        # A patient chip latches if a false trip puts its lamp out, so it is wary only with room.
        self._is_wary = ramps.patient and tuning.has_room()
        self._clamp = VoltageClamp(
            limit_mv=round(OVERRUN * LIMIT_MV),
            ramp_mv=RAMP_TRIP_MV,
            lit_mv=tuning.lit_trip_mv(),
            dimmed_mv=tuning.lit_trip_mv(dimmed=True) or LIMIT_MV,
            # A patient burst ramps back too fast to be let loose on a tank that may be open.
            droop=_DROOP * self._is_wary,
            extended=True,
            expects_bounce=guard_relight,
        )
        self._detector = BurnDetector(firm_mv=tuning.firm_mv())
        self._keeper = BurstKeeper(tick_hz=tick_hz, patient=ramps.patient)
        self._resting = FaultTimer(tick_hz=tick_hz, delay_s=_RESTING_S)
        self._settling = FaultTimer(tick_hz=self.regulator.update_hz, delay_s=ramps.settle_s)
        self._following = FaultTimer(tick_hz=tick_hz, delay_s=3 * tuning.lag_s() + 1 / tick_hz)
        self.achieved_settle_s = self._settling.achieved_s
        self.achieved_rise_s = oscillator.striking.longest / self.regulator.achieved_soft_per_s[0]
        self._least_width, self._released_mv = ramps.least_width, tuning.released_mv()
        self._relight_mv, self._patient = tuning.relight_mv(), ramps.patient
        inputs = ("trip", "tick", "lit", "guarded", "ignited", "hold", "retry", "on", "stop")
        super().__init__(
            {name: In(1) for name in inputs}
            | {"soft": In(len(ramps.soft_per_s))}
            | {"reference": In(MILLIVOLTS, init=REFERENCE_MV)}
            | {"current": In(MILLIVOLTS), "voltage": In(MILLIVOLTS), "trip_level": Out(MILLIVOLTS)}
            | {
                "supply": In(READING_BITS),
                "blocked": Out(1),
                "restrike": Out(1),
                "status": Out(STATUS),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        oscillator, regulator, burst = self.oscillator, self.regulator, self.burst
        modulator, clamp, status = self.modulator, self._clamp, self.status
        on = self._keeper.on
        # With its switches off the stage gives back its energy, flux included, so what follows a
        # cut is a start from rest.
        halt = Signal(init=1)
        retried, restart = Signal(), Signal()
        m.d.sync += [
            retried.eq(retried | self.retry),
            restart.eq(self.retry & ~retried),
            halt.eq(self.stop | clamp.cut),
        ]
        m.submodules.oscillator = oscillator
        m.submodules.regulator = regulator
        m.submodules.burst = ResetInserter(halt)(burst)
        m.submodules.modulator = ResetInserter(halt)(modulator)
        m.submodules.clamp = clamp
        m.submodules.settling = settling = self._settling

        m.d.sync += regulator.clear.eq(restart | clamp.overrun)
        run = at_least(burst.width, self._least_width) if self._least_width else ~burst.idle
        rise_mv, fall_mv = _LIMITING_MV, self._released_mv
        m.d.sync += [
            modulator.run.eq(run),
            status.limiting.eq(
                at_least(self.voltage, rise_mv) | status.limiting & at_least(self.voltage, fall_mv)
            ),
        ]
        m.d.comb += [
            self.blocked.eq(clamp.cut | halt),
            settling.tick.eq(regulator.updating),
            settling.condition.eq(on),
            status.bursting.eq(on),
            status.full.eq(modulator.full),
            status.arrived.eq(oscillator.arrived),
            status.settled.eq(settling.expired),
            regulator.setpoint.eq(self.reference),
            regulator.current.eq(self.current),
            regulator.voltage.eq(self.voltage),
            regulator.soft.eq(self.soft),
            burst.on.eq(on),
            burst.target.eq(regulator.drive),
            modulator.width.eq(burst.width),
            modulator.fraction.eq(regulator.fraction),
            modulator.polarity.eq(oscillator.polarity),
            modulator.window.eq(oscillator.window),
            modulator.minimum.eq(oscillator.minimum),
            oscillator.jump.eq(retried),
            clamp.trip.eq(self.trip),
            clamp.voltage.eq(self.voltage),
            clamp.starting.eq(self._keeper.starting),
            clamp.tracking.eq(burst.tracking),
            self.trip_level.eq(clamp.level),
        ]
        self._guard_lamp(m)
        self._keep_bursts(m)
        self._glide(m)
        if follower := self._follower:
            m.submodules.follower = follower
            m.d.comb += [
                follower.reading.eq(self.supply),
                follower.width.eq(regulator.drive),
                follower.ready.eq(regulator.ready),
                regulator.trimming.eq(follower.trimming),
                regulator.trim.eq(follower.trim),
            ]
        return m

    def _guard_lamp(self, m: Module) -> None:
        """Tell the fast limit when the lamp burns, so that its loss is met at a lower level."""
        m.submodules.detector = detector = self._detector
        # A patient chip's least pulses can ring an open tank past the backstop by themselves. A
        # lamp that was burning a moment ago strikes well below it.
        was_burning = Signal()
        if self._is_wary:
            m.d.sync += was_burning.eq(self.regulator.flowing | was_burning & self._keeper.warm)
        just_lost = was_burning & ~self.regulator.flowing
        # After a sliver of a gap the current still reads as lit, but the lamp has to strike again.
        may_brush = self._patient and not self._is_wary
        m.d.comb += self._clamp.lit.eq(self.lit & self.status.settled if may_brush else self.lit)
        m.d.comb += [
            detector.tick.eq(self.tick),
            detector.reference.eq(self.reference),
            detector.current.eq(self.current),
            detector.voltage.eq(self.voltage),
            detector.flowing.eq(self.regulator.flowing),
            detector.lit.eq(self.lit),
            detector.guarded.eq(self.guarded & (not may_brush)),
            detector.steady.eq(self.status.steady),
            detector.cleared.eq(self.regulator.clear),
            self._clamp.burning.eq(detector.burning | just_lost),
            self._clamp.dimmed.eq(detector.dimmed),
            # A patient burst ramps up so fast that its lamp would brush the lowest level.
            self._clamp.glowing.eq(detector.glowing & ~(self.status.steady & self._patient)),
        ]

    def _keep_bursts(self, m: Module) -> None:
        """When a burst ends, and when the drive may rise in it."""
        m.submodules.keeper = keeper = self._keeper
        regulator, status = self.regulator, self.status
        m.d.comb += [
            keeper.tick.eq(self.tick),
            keeper.wanted.eq(self.on),
            keeper.steady.eq(status.steady),
            keeper.settled.eq(status.settled),
            keeper.lit.eq(self.lit if self._patient else regulator.flowing),
            keeper.flowing.eq(regulator.flowing),
            keeper.found.eq(regulator.close | status.full | status.limiting & self.lit),
            keeper.cleared.eq(regulator.clear | regulator.overrun),
            status.cooled.eq(keeper.cooled),
            status.seeking.eq(keeper.seeking),
            self.restrike.eq(keeper.restrike),
        ]
        # After a gap the sensed current lags the drive, and the lamp lags too. Integrating that
        # error would overshoot, so the drive first waits, then creeps until the current is there.
        building = Signal()
        # A warm lamp that stays dark at this voltage is not connected. More drive would only
        # overload it when its contact closes again.
        unplugged = Signal()
        enough = at_least(self.voltage, self._relight_mv)
        # An unlit tank can climb too steeply to be caught by the voltage loop, so it creeps too.
        # A patient chip has no time for that, as it latches within milliseconds of a lost current.
        climbing = self._detector.climbing & (not self._patient)
        calm = status.settled & self._has_tracked(m)
        arrived, waiting = calm & regulator.above, building & ~calm
        m.d.sync += [
            building.eq(status.steady & ~keeper.on | building & ~arrived),
            unplugged.eq(status.steady & keeper.warm & ~regulator.flowing & enough),
            regulator.creep.eq(building & self.lit & ~keeper.seeking | climbing),
            regulator.hold.eq(self.hold | status.full | ~self.burst.tracking | waiting | unplugged),
        ]

    def _has_tracked(self, m: Module) -> Value:
        """The current has had time to follow the ramp. A patient burst settles only after that."""
        if self._patient:
            return C(1)
        m.submodules.following = following = self._following
        m.d.comb += [following.tick.eq(self.tick), following.condition.eq(self.burst.tracking)]
        return following.expired

    def _glide(self, m: Module) -> None:
        """The change of frequency, paced so that the lamp stays alight.

        The same drive may give far less current at the operating frequency. Once the current has
        been seen to sag, the frequency moves only while the loop has it back, or can do no more.
        """
        near, was_near, status = Signal(), Signal(), self.status
        at_most_drive = self.modulator.full | status.limiting & self.lit
        m.d.sync += [
            near.eq(at_least(self.current, _NEAR_MV)),
            was_near.eq(near),
            status.sagged.eq(self.ignited & (status.sagged | ~self.lit | was_near & ~near)),
            self.oscillator.glide.eq(self.ignited & (~status.sagged | near | at_most_drive)),
        ]
        m.submodules.resting = resting = self._resting
        m.d.comb += [
            resting.tick.eq(self.tick),
            resting.condition.eq(self.ignited & self.oscillator.arrived),
            status.steady.eq(resting.expired),
        ]
