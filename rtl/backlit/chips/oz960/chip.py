"""OZ960: a phase-shift full-bridge controller for a cold-cathode lamp."""

from amaranth import Module, Mux, ResetInserter, Signal
from amaranth.lib import wiring

from ...component import In, Out
from ...cores.ignition import IgnitionSequencer
from ...cores.inverter_modulators import PhaseShiftModulator
from ...cores.logic import at_least, synchronised
from ...cores.timer import Prescaler
from ...errors import blame
from ...stages.full_bridge import FullBridgeStage
from ...units import MILLIVOLTS
from ..base import Chip, Fault, State
from ..ccfl.datasheet import REFERENCE_MV
from ..ccfl.inverter import RAMP_TRIP_MV, Inverter
from ..ccfl.lamps import lamp_ports, watch_lamps
from ..ccfl.limits import CONFIRM_S, require_reference_mv
from ..ccfl.supply import supply_sense
from .datasheet import DEAD_S
from .dimming import BurstDimming
from .lamp_loss import LampLossLatch
from .soft_start import SoftStart
from .tuning import LIT_MV, Delays, Tuning

__all__ = ["OZ960"]

_PORTS = {
    "ena": In(1),
    **{name: In(MILLIVOLTS) for name in ("fb", "ovp", "dim")},
    "ovp_trip": In(1),
    "pdr_a": Out(1, init=1),
    "ndr_b": Out(1),
    "pdr_c": Out(1, init=1),
    "ndr_d": Out(1),
    "lpwm": Out(1),
    "ovp_level": Out(MILLIVOLTS, init=RAMP_TRIP_MV),
}


class OZ960(Chip):
    """Strikes a lamp and regulates its current through a full bridge, with burst dimming.

    ``rt_ohm`` and ``ct_farad`` set the operating frequency, and ``rt1_ohm`` beside ``rt_ohm`` the
    striking frequency. ``lct_farad`` sets the burst frequency, ``ctimr_farad`` the time allowed
    for ignition and ``sst_farad`` the soft start.

    ``reference_mv`` is the level to which the lamp's current is regulated. A board asks for
    ``tank.matched_reference_mv()``, which makes up for the shape of that current.

    ena
        Enable. Low clears everything but the latch on a lost lamp.
    fb
        The lamp's current, rectified and averaged, in millivolts.
    ovp
        The lamp's voltage, peak-detected, in millivolts.
    dim
        The burst duty, in millivolts: none at the ramp's valley, full at its peak.
    ovp_trip
        From a comparator that is high while OVP is above ``ovp_level``. It turns all four switches
        off in two clocks. Tied low, the voltage loop acts alone.
    lamp
        Only with several lamps: each one's current, of which FB is the mean, in millivolts. One
        that is dark counts as if all were, and ``fault_string`` names it.
    vsup
        Only with ``sense_supply``: the inverter's supply, in millivolts, as a ``SupplySense`` takes
        it. It is fed forward, and its loss is a power cycle.
    pdr_a
        The leading leg's high side; 0 is on.
    ndr_b
        The leading leg's low side; 1 is on.
    pdr_c
        The lagging leg's high side; 0 is on.
    ndr_d
        The lagging leg's low side; 1 is on.
    lpwm
        High during a burst.
    ovp_level
        The comparator's threshold, in millivolts.
    """

    ena: Signal
    fb: Signal
    ovp: Signal
    dim: Signal
    ovp_trip: Signal
    pdr_a: Signal
    ndr_b: Signal
    pdr_c: Signal
    ndr_d: Signal
    lpwm: Signal
    ovp_level: Signal
    vsup: Signal
    delays: Delays

    def __init__(
        self,
        *,
        clock_hz: float = 48e6,
        rt_ohm: float,
        ct_farad: float,
        rt1_ohm: float | None = None,
        lct_farad: float,
        ctimr_farad: float,
        sst_farad: float,
        stage: FullBridgeStage | None = None,
        sense_supply: bool = False,
        reference_mv: int = REFERENCE_MV,
        hosted: bool = False,
    ) -> None:
        supply_port = {"vsup": In(MILLIVOLTS)} if sense_supply else {}
        self.stage = stage or FullBridgeStage()
        ports = _PORTS | supply_port | lamp_ports(self.stage)
        super().__init__(ports, clock_hz=clock_hz, hosted=hosted)
        self._supply = supply_sense(self.stage, clock_hz) if sense_supply else None
        require_reference_mv(reference_mv)
        tuning = Tuning(
            self.stage,
            clock_hz=clock_hz,
            rt_ohm=rt_ohm,
            ct_farad=ct_farad,
            rt1_ohm=rt1_ohm,
            lct_farad=lct_farad,
            ctimr_farad=ctimr_farad,
            sst_farad=sst_farad,
        )
        self._ticks = Prescaler(clock_hz=clock_hz, period_s=tuning.tick_s)
        tick_hz = self._ticks.tick_hz
        self._ignition = IgnitionSequencer(
            tick_hz=tick_hz, strike_s=tuning.ignition_s, confirm_s=CONFIRM_S
        )
        self._soft_start = SoftStart(
            tick_hz=tick_hz, waiting_s=tuning.waiting_s, soft_start_s=tuning.soft_start_s
        )
        self._loss = LampLossLatch(tick_hz=tick_hz)
        with blame("lct_farad"):
            self._dimming = BurstDimming(clock_hz=clock_hz, burst_hz=tuning.burst_hz)
        with blame(soft_per_s="sst_farad"):
            self._inverter = Inverter(
                tuning.tank,
                tuning.oscillator,
                lambda most: PhaseShiftModulator(clock_hz=clock_hz, dead_s=DEAD_S, most_width=most),
                clock_hz=clock_hz,
                tick_hz=tick_hz,
                ramps=tuning.ramps,
                feed_forward=sense_supply,
            )
        self.period_s = tuning.period_s
        self.tank, self._reference_mv = tuning.tank, reference_mv
        self.delays = Delays(
            soft_start_s=self._soft_start.achieved_waiting_s + self._inverter.achieved_rise_s,
            ignition_s=self._ignition.achieved_strike_s,
            burst_period_s=1 / self._dimming.achieved_hz,
            ring_up_s=self._inverter.achieved_settle_s,
            lamp_loss_s=self._loss.achieved_s,
        )
        self.figures += tuning.figures(self._inverter, self.delays)
        self.cautions += tuning.cautions()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # ENA clears all but the latch on a lost lamp. Standby clears `running`, and only halts an
        # ignition that has not succeeded.
        off, afresh = Signal(init=1), Signal(init=1)
        running = Module()
        m.submodules.running = ResetInserter(off)(running)
        running.submodules.ticks = ticks = self._ticks
        ignition = self._ignition
        m.submodules.ignition = ResetInserter(afresh)(ignition)
        running.submodules.soft_start = soft_start = self._soft_start
        running.submodules.dimming = dimming = self._dimming
        running.submodules.inverter = inverter = self._inverter

        supplied = Signal(init=1)
        if supply := self._supply:
            m.submodules.supply = supply
            m.d.comb += [supply.level.eq(self.vsup), supplied.eq(supply.present)]
            m.d.comb += inverter.supply.eq(supply.reading)
        loss = self._loss
        m.submodules.loss = ResetInserter(~supplied)(loss)

        each = getattr(self, "lamp", None)
        lamps = watch_lamps(m, self.tank, each, mean=self.fb, ignited=ignition.ignited)
        ena = synchronised(m, self.ena, "ena")
        lit, cleared = Signal(), ~ena | ~supplied | loss.stop | inverter.restrike & ~ignition.failed
        m.d.sync += [
            off.eq(cleared | self.standby),
            afresh.eq(cleared | self.standby & ignition.ignited),
            lit.eq(at_least(self.fb, LIT_MV + 1) & ~lamps.missing),
        ]
        wiring.connect(m, inverter.status, soft_start.inverter, loss.inverter)
        m.d.comb += [block.tick.eq(ticks.tick) for block in (ignition, soft_start, inverter, loss)]
        m.d.comb += [block.lit.eq(lit) for block in (ignition, inverter, loss)]
        bridge, free = inverter.modulator, ~inverter.blocked
        m.d.comb += [
            # Ignition and protection
            ignition.start.eq(1),
            loss.clear.eq(off),
            loss.ignited.eq(ignition.ignited),
            inverter.ignited.eq(ignition.ignited),
            inverter.stop.eq(ignition.failed),
            # Soft start and burst dimming
            inverter.hold.eq(soft_start.hold),
            inverter.soft.eq(soft_start.slope),
            dimming.dim.eq(self.dim),
            inverter.on.eq(dimming.lpwm),
            self.lpwm.eq(dimming.lpwm),
            # The current loop and the voltage limit
            inverter.reference.eq(self._reference_mv),
            inverter.current.eq(lamps.current),
            inverter.guarded.eq(~lamps.missing),
            inverter.voltage.eq(self.ovp),
            inverter.trip.eq(self.ovp_trip),
            self.ovp_level.eq(inverter.trip_level),
            # The four drivers
            self.pdr_a.eq(~(bridge.lead_high & free)),
            self.ndr_b.eq(bridge.lead_low & free),
            self.pdr_c.eq(~(bridge.lag_high & free)),
            self.ndr_d.eq(bridge.lag_low & free),
        ]

        m.d.sync += self.fault.eq(Fault.NONE)
        m.d.comb += self.fault_string.eq(Mux(self.fault == Fault.NONE, 0, lamps.which))
        with m.If(loss.lost):  # until reset, or the loss of the supply
            m.d.sync += [self.state.eq(State.STOPPED), self.fault.eq(Fault.LAMP_LOST)]
        with m.Elif(ena & ~supplied):  # until the supply is back
            m.d.sync += self.state.eq(State.LOCKOUT)
        with m.Elif(afresh | off & ~ignition.failed):  # until ENA rises, or standby ends
            m.d.sync += self.state.eq(State.OFF)
        with m.Elif(ignition.failed):  # until ENA falls
            m.d.sync += [self.state.eq(State.STOPPED), self.fault.eq(Fault.NO_IGNITION)]
        with m.Elif(ignition.ignited):  # until ENA falls or the lamp is lost
            m.d.sync += self.state.eq(State.RUNNING)
        with m.Else():  # until the lamp strikes or the ignition timer ends
            m.d.sync += self.state.eq(State.STARTING)
        return m
