"""The ISL97676's boost converter: error amplifier, current-mode modulator and OVP comparator."""

import math
from typing import Any

from amaranth import C, Module, ResetInserter, Signal, Value

from ...component import Component, In, Out
from ...cores.blanking import Blanking
from ...cores.logic import at_least
from ...cores.multiplier import Multiplier
from ...cores.peak_current_pwm import PeakCurrentPWM
from ...cores.peak_regulator import PeakRegulator
from ...cores.supply_sense import READING_BITS
from ...cores.timer import ClockTimer
from ...units import MILLIVOLTS
from .datasheet import LIMIT_MA, OVP_MV, STRINGS
from .feed import SHARE_BITS, LoadFeed
from .gains import LoopGains
from .links import DEMAND, SEQUENCE
from .supervisor import TICK_S
from .tuning import RATES, Tuning

_CAPPED_MV = 1184


class BoostLoop(Component):
    """Holds ``ovp`` at the setpoint that the current sinks demand.

    sequence
        From the supervisor. The loop forgets its state while idle.
    demand
        The setpoint, and the error that is left.
    ovp
        The divided output. At the over-voltage limit, pulses are skipped.
    on
        The sinks that are on. The current that they need is fed forward.
    share
        With ``hybrid``, the fraction of their full current that they pass.
    supply
        The reading of the boost supply, which with ``sense_supply`` is fed forward too.
    fast
        Picks the higher switching frequency.
    trip
        The switch current has reached ``peak_level``. It must have passed two flip-flops.
    gate
        The boost switch.
    peak_level
        The commanded peak current, in milliamperes.
    lit
        A sink was on in the last clock.
    """

    sequence: Any
    demand: Any
    ovp: Signal
    on: Signal
    share: Signal
    supply: Signal
    fast: Signal
    trip: Signal
    gate: Signal
    peak_level: Signal
    lit: Signal

    def __init__(self, tuning: Tuning, *, sense_supply: bool = False, hybrid: bool = False) -> None:
        self.modulator = PeakCurrentPWM(
            clock_hz=tuning.clock_hz, rates=RATES, compensation=tuning.compensation
        )
        self.blanking = Blanking(
            clock_hz=tuning.clock_hz,
            blanking_s=tuning.blanking_s,
            lag_s=tuning.comparator_lag_s,
            rest_s=tuning.rest_s,
        )
        self.gains = LoopGains(tuning)
        self.regulator = PeakRegulator(kp=self.gains.kp, ki=self.gains.ki, most=LIMIT_MA)
        self._tuning, self._sense_supply, self._hybrid = tuning, sense_supply, hybrid
        self._surge = ClockTimer(clocks=math.ceil(tuning.ring_s / TICK_S) + 2)
        self._feed = LoadFeed(tuning, sense_supply=sense_supply)
        super().__init__(
            {
                "sequence": In(SEQUENCE),
                "demand": In(DEMAND),
                "ovp": In(MILLIVOLTS),
                "on": In(STRINGS),
                "share": In(SHARE_BITS),
                "supply": In(READING_BITS),
                "fast": In(1),
                "trip": In(1),
                "gate": Out(1),
                "peak_level": Out(range(LIMIT_MA + 1)),
                "lit": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        sequence, regulator, modulator = self.sequence, self.regulator, self.modulator
        m.submodules.regulator = ResetInserter(sequence.idle)(regulator)
        m.submodules.modulator = ResetInserter(sequence.idle)(modulator)
        m.submodules.blanking = blanking = self.blanking
        m.submodules.feed = feed = self._feed
        over_voltage, pulse_wanted = Signal(), Signal()
        # While the comparator stays high no pulse can come, and the integral would only wind up.
        released = Signal()
        m.d.sync += released.eq(~self.trip | released & ~sequence.tick)
        # Nor may it rise near the limit once that has cut pulses, or the bursts would grow.
        capped = Signal()
        m.d.sync += capped.eq(over_voltage | capped & at_least(self.ovp, _CAPPED_MV))
        learns = released & (~capped | regulator.error[-1])
        surging = self._surging(m) if self._sense_supply else C(0)
        m.d.sync += [
            self.lit.eq(self.on.any()),
            over_voltage.eq(at_least(self.ovp, OVP_MV)),
            pulse_wanted.eq(regulator.peak.any() & ~over_voltage & ~surging),
            blanking.may_rest.eq(~at_least(self.ovp, self._tuning.rest_below_mv)),
        ]
        m.d.comb += [
            feed.on.eq(self.on),
            feed.fast.eq(self.fast),
            feed.supply.eq(self.supply),
            regulator.setpoint.eq(self.demand.setpoint),
            regulator.level.eq(self.ovp),
            regulator.limit.eq(sequence.limit),
            regulator.feed.eq(self._dimmed(m, feed.peak) if self._hybrid else feed.peak),
            regulator.loaded.eq(self.lit),
            regulator.tick.eq(sequence.tick & learns),
            modulator.rate.eq(self.fast),
            modulator.enable.eq(pulse_wanted),
            blanking.trip.eq(self.trip),
            blanking.gate.eq(modulator.gate),
            modulator.trip.eq(blanking.cut),
            self.demand.error.eq(regulator.error),
            self.gate.eq(modulator.gate & sequence.running),
            self.peak_level.eq(regulator.peak),
        ]
        return m

    def _dimmed(self, m: Module, peak: Signal) -> Value:
        m.submodules.dimmed = part = Multiplier(width=len(peak), share_width=SHARE_BITS)
        m.d.comb += [part.value.eq(peak), part.share.eq(self.share), part.start.eq(1)]
        dimmed = Signal.like(peak)
        with m.If(part.done):
            m.d.sync += dimmed.eq(part.product)
        return dimmed

    def _surging(self, m: Module) -> Signal:
        """A supply that leaps past the output drives a surge through the inductor and the diode.

        The switch stays out of it, as a pulse would take it on and set off the backstop.
        """
        m.submodules.surge = timer = self._surge
        surging, begins = Signal(), Signal()
        is_low = ~at_least(self.ovp, self._tuning.highest_supply_mv)
        m.d.comb += [timer.tick.eq(self.sequence.tick), timer.condition.eq(surging & ~begins)]
        m.d.sync += begins.eq(self._feed.leaping & is_low)
        m.d.sync += surging.eq(begins | surging & ~timer.expired)
        return surging
