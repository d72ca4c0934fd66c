"""OB3309: a push-pull controller for a cold-cathode lamp."""

from amaranth import Module, Mux, ResetInserter, Signal
from amaranth.lib import wiring

from ...component import In, Out
from ...cores.comparator import HysteresisComparator
from ...cores.ignition import IgnitionSequencer
from ...cores.inverter_modulators import PushPullModulator
from ...cores.logic import at_least, synchronised
from ...cores.timer import Prescaler
from ...errors import blame
from ...stages.push_pull import PushPullStage
from ...units import MILLIVOLTS
from ..base import Chip, State
from ..ccfl.datasheet import REFERENCE_MV
from ..ccfl.inverter import RAMP_TRIP_MV, Inverter
from ..ccfl.lamps import lamp_ports, watch_lamps
from ..ccfl.limits import CONFIRM_S, require_reference_mv
from ..ccfl.supply import supply_sense
from .datasheet import BLANKING_S, LIT_MV, PRT_MV, RETRY_S, VDD_LOCKOUT_MV, VDD_RESUME_MV
from .dimming import Dimming
from .open_lamp import OpenLampComparator
from .protection import ProtectionTimers
from .tuning import Delays, Tuning

__all__ = ["OB3309"]

_PORTS = {
    "ena": In(1),
    **{name: In(MILLIVOLTS) for name in ("cs", "vs", "prt", "dim", "drc", "pol", "dmod", "vdd")},
    "vs_trip": In(1),
    "gate1": Out(1),
    "gate2": Out(1),
    "vs_level": Out(MILLIVOLTS, init=RAMP_TRIP_MV),
}


class OB3309(Chip):
    """Strikes a lamp and regulates its current through a push-pull stage, with three dimming modes.

    ``rt_ohm`` sets the operating frequency, and ``ri_ohm`` beside it the striking frequency.
    ``stime_farad`` sets the strike and PRT timers, and ``cmp_farad`` the slopes of the soft start
    and of a burst's edges. ``bf_farad`` sets the internal burst frequency; without it there is no
    burst oscillator, and that mode gives full brightness.

    ``reference_mv`` is the level to which the lamp's current is regulated. A board asks for
    ``tank.matched_reference_mv()``, which makes up for the shape of that current.
    ``guard_relight`` lowers ``vs_level`` while a lost lamp relights, for some twenty logic cells.

    ena
        Enable. Low releases every protection.
    cs
        The lamp's current, peak-detected, in millivolts.
    vs
        The lamp's voltage, peak-detected, in millivolts.
    prt
        The sign of a shorted or arcing lamp, peak-detected, in millivolts.
    dim
        The brightness, as a level or as external PWM, in millivolts.
    drc
        The dim end of the dimming range, in millivolts.
    pol
        The polarity of burst dimming, in millivolts.
    dmod
        The level on BF/DMOD, in millivolts: low for external PWM, high for analog dimming, and
        between for internal bursts.
    vdd
        The controller's supply, in millivolts. A lockout releases every protection.
    vs_trip
        From a comparator that is high while VS is above ``vs_level``. It turns both gates off in
        two clocks. Tied low, the voltage loop acts alone.
    lamp
        Only with several lamps: each one's current, of which CS is the mean, in millivolts. One
        that is dark counts as if all were, and ``fault_string`` names it.
    vsup
        Only with ``sense_supply``: the inverter's supply, in millivolts, as a ``SupplySense`` takes
        it. It is fed forward, and its loss releases every protection.
    gate1
        The MOSFET of one half of the primary; 1 is on.
    gate2
        The MOSFET of the other half; 1 is on.
    vs_level
        The comparator's threshold, in millivolts.
    """

    ena: Signal
    cs: Signal
    vs: Signal
    prt: Signal
    dim: Signal
    drc: Signal
    pol: Signal
    dmod: Signal
    vdd: Signal
    vs_trip: Signal
    gate1: Signal
    gate2: Signal
    vs_level: Signal
    vsup: Signal
    delays: Delays

    def __init__(
        self,
        *,
        clock_hz: float = 48e6,
        rt_ohm: float,
        ri_ohm: float,
        bf_farad: float | None = None,
        stime_farad: float,
        cmp_farad: float,
        stage: PushPullStage | None = None,
        sense_supply: bool = False,
        reference_mv: int = REFERENCE_MV,
        hosted: bool = False,
        guard_relight: bool = True,
    ) -> None:
        supply_port = {"vsup": In(MILLIVOLTS)} if sense_supply else {}
        self.stage = stage or PushPullStage()
        ports = _PORTS | supply_port | lamp_ports(self.stage)
        super().__init__(ports, clock_hz=clock_hz, hosted=hosted)
        self._supply = supply_sense(self.stage, clock_hz) if sense_supply else None
        require_reference_mv(reference_mv)
        tuning = Tuning(
            self.stage,
            clock_hz=clock_hz,
            rt_ohm=rt_ohm,
            ri_ohm=ri_ohm,
            bf_farad=bf_farad,
            stime_farad=stime_farad,
            cmp_farad=cmp_farad,
        )
        self._ticks = Prescaler(clock_hz=clock_hz, period_s=tuning.tick_s)
        tick_hz = self._ticks.tick_hz
        self._ignition = IgnitionSequencer(
            tick_hz=tick_hz,
            strike_s=tuning.ignition_s,
            retry_s=RETRY_S,
            confirm_s=CONFIRM_S,
            blanking_s=BLANKING_S,
        )
        self._protection = ProtectionTimers(tick_hz=tick_hz, prt_s=tuning.prt_s)
        with blame("bf_farad"):
            self._dimming = Dimming(
                clock_hz=clock_hz, burst_hz=tuning.burst_hz, full_mv=reference_mv
            )
        with blame(soft_per_s="cmp_farad"):
            self._inverter = Inverter(
                tuning.tank,
                tuning.oscillator,
                lambda most: PushPullModulator(most_width=most),
                clock_hz=clock_hz,
                tick_hz=tick_hz,
                ramps=tuning.ramps,
                feed_forward=sense_supply,
                guard_relight=guard_relight,
            )
        self.max_on_s, self.dead_s = tuning.max_on_s, tuning.dead_s
        self.tank = tuning.tank
        self.delays = Delays(
            soft_start_s=self._inverter.achieved_rise_s,
            ignition_s=self._ignition.achieved_strike_s,
            retry_s=self._ignition.achieved_retry_s,
            blanking_s=self._ignition.achieved_blanking_s,
            burst_period_s=self._dimming.achieved_period_s,
            ring_up_s=self._inverter.achieved_settle_s,
            debounce_s=self._protection.achieved_debounce_s,
            prt_s=self._protection.achieved_prt_s,
        )
        self.figures += tuning.figures(self._inverter, self.delays)
        self.cautions += tuning.cautions()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.uvlo = uvlo = HysteresisComparator(
            rise_mv=VDD_RESUME_MV + 1, fall_mv=VDD_LOCKOUT_MV
        )
        m.submodules.dimming = dimming = self._dimming
        m.submodules.open_lamp = open_lamp = OpenLampComparator()
        # ENA or a lockout clears everything, and a fresh strike all but `running`. So does standby,
        # but it only halts an ignition that has not succeeded.
        disabled, afresh, off = Signal(init=1), Signal(init=1), Signal(init=1)
        running, ignition, inverter = Module(), self._ignition, self._inverter
        m.submodules.running = ResetInserter(disabled)(running)
        m.submodules.ignition = ResetInserter(afresh)(ignition)
        m.submodules.inverter = ResetInserter(off)(inverter)
        running.submodules.ticks = ticks = self._ticks
        running.submodules.protection = protection = self._protection

        supplied = Signal(init=1)
        if supply := self._supply:
            m.submodules.supply = supply
            m.d.comb += [supply.level.eq(self.vsup), supplied.eq(supply.present)]
            m.d.comb += inverter.supply.eq(supply.reading)
        each = getattr(self, "lamp", None)
        lamps = watch_lamps(m, self.tank, each, mean=self.cs, ignited=ignition.ignited)
        ena = synchronised(m, self.ena, "ena")
        allowed, cs_high, prt_high = ena & uvlo.high & supplied, Signal(), Signal()
        cleared = ~allowed | inverter.restrike & ~protection.stop
        m.d.sync += [
            disabled.eq(~allowed),
            afresh.eq(cleared | self.standby & ignition.ignited),
            off.eq(cleared | self.standby),
            cs_high.eq(at_least(self.cs, LIT_MV + 1) & ~lamps.missing),
            prt_high.eq(at_least(self.prt, PRT_MV)),
            protection.prt_high.eq(prt_high),  # as late as DIM, which ends the burst
        ]
        dark = open_lamp.current_low | lamps.missing
        wiring.connect(m, inverter.status, dimming.inverter, protection.inverter)
        m.d.comb += [block.tick.eq(ticks.tick) for block in (protection, inverter)]
        m.d.comb += [
            uvlo.level.eq(self.vdd),
            # Dimming
            dimming.dim.eq(self.dim),
            dimming.drc.eq(self.drc),
            dimming.pol.eq(self.pol),
            dimming.dmod.eq(self.dmod),
            inverter.on.eq(dimming.on),
            inverter.reference.eq(dimming.reference),
            # Ignition, with its soft start. Lit lamps can hold a shared tank under both limits.
            ignition.tick.eq(ticks.tick & ~self.standby),
            ignition.start.eq(inverter.status.full | inverter.status.limiting | lamps.missing),
            ignition.lit.eq(cs_high & ~prt_high),
            inverter.ignited.eq(ignition.ignited),
            inverter.soft.eq(~ignition.ignited),
            inverter.retry.eq(ignition.retrying),
            # Protection
            open_lamp.cs.eq(self.cs),
            open_lamp.analog.eq(dimming.analog),
            open_lamp.reference.eq(dimming.reference),
            protection.armed.eq(ignition.watching),
            protection.governed.eq(self.governed),
            protection.wanted.eq(dimming.on | inverter.status.seeking),
            protection.current_low.eq(dark),
            protection.no_ignition.eq(ignition.failed),
            inverter.stop.eq(protection.stop),
            self.fault.eq(protection.fault),
            self.fault_string.eq(Mux(protection.stop, lamps.which, 0)),
            # The current loop and the voltage limit
            inverter.current.eq(lamps.current),
            inverter.lit.eq(~dark),
            inverter.guarded.eq(~lamps.missing),
            inverter.voltage.eq(self.vs),
            inverter.trip.eq(self.vs_trip),
            self.vs_level.eq(inverter.trip_level),
            # The two drivers
            self.gate1.eq(inverter.modulator.gate1 & ~inverter.blocked),
            self.gate2.eq(inverter.modulator.gate2 & ~inverter.blocked),
        ]

        with m.If(~ena | self.standby & ~protection.stop):  # until ENA rises, or standby ends
            m.d.sync += self.state.eq(State.OFF)
        with m.Elif(~uvlo.high | ~supplied):  # until VDD and the supply are back
            m.d.sync += self.state.eq(State.LOCKOUT)
        with m.Elif(protection.stop):  # until ENA, VDD or the supply falls
            m.d.sync += self.state.eq(State.STOPPED)
        with m.Elif(ignition.ignited):  # until a protection acts
            m.d.sync += self.state.eq(State.RUNNING)
        with m.Else():  # until the lamp strikes or the retry ends
            m.d.sync += self.state.eq(State.STARTING)
        return m
