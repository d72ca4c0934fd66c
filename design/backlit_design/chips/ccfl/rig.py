"""A CCFL inverter on the bench, and the measurements that its scenarios share.

Everything is measured on the stage's nets, and compared with the lamp's ratings and with the
datasheet's equations.
"""

import abc
import math

import numpy as np

from backlit.stages.ccfl import CCFLStage
from backlit.stages.push_pull import PushPullStage
from backlit.units import si
from backlit_sim.engine import Until, above
from backlit_sim.engine.trace import Floats, Trace
from backlit_sim.scenarios.bench import Bench
from backlit_sim.scenarios.campaign import Protection
from backlit_sim.scenarios.suite import NotApplicable

from ...loads import Lamps

REGULATION = 0.03
OVERSHOOT = 0.10
IMBALANCE = 0.02
VOLTAGE_MARGIN = 0.10
FREQUENCY_ERROR = 0.005
DELAY_ERROR = 0.02
WALK = 0.03  # of the magnetising current that half a period of the supply makes
_FREE_WALK = 0.15  # with no lamp on a push-pull stage, where diodes set the voltage between pulses

SETTLE_S = 12e-3
_SLICE_S = 5e-3  # of which two are kept while the voltage climbs
_CONFIRM_S = 12e-3  # from the strike until the chip has seen enough current
_STRIKE_CYCLES = 5  # in which the tank's stored energy pours into the lamp
_RELIEF_S = 5e-3  # in which lamps that had to carry more for the last one's strike must be back


class Stopped(Exception):
    """The inverter is not running, a check has said so, and the scenario cannot go on."""


def peaks(trace: Trace, net: str) -> Floats:
    """The greatest magnitude of ``net`` in each bucket."""
    return np.maximum(trace.maxs(net), -trace.mins(net))


def switching_hz(rises: Floats) -> float:
    """The mean rate of a gate's pulses, leaving out gaps where pulses were skipped; or 0."""
    if len(rises) < 2:
        return 0.0
    periods = np.diff(rises)
    return float(1 / periods[periods < 1.5 * np.quantile(periods, 0.1)].mean())


class Rig(abc.ABC):
    """A controller and its stage, powered up at full brightness. A subclass gives the datasheet."""

    gate: str  # an active-high gate that pulses once a cycle
    current_pin: str
    voltage_pin: str
    operating_hz: float
    striking_hz: float
    most_drive: float
    soft_start_s: float  # from enable to the most drive
    gives_up_s: float  # from enable, at the latest
    trip_s: float  # the longest that it may run on without lamp current
    stuck_high: Protection  # what stops it while its comparator says that the voltage is too high
    blanking_s: float = 0.0  # from ignition until the protections are armed

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.stage: CCFLStage = bench.setup.stage
        self.currents, self.accuracy = Lamps().nets(self.stage), Lamps().accuracy(self.stage)
        self.enabled_s = self.lit_s = 0.0
        self.dim(1.0)

    @abc.abstractmethod
    def dim(self, brightness: float) -> float:
        """Ask for ``brightness``; returns what the datasheet gives, as straps may overrule it."""

    @abc.abstractmethod
    def use_bursts(self) -> float:
        """Choose burst dimming, and give its frequency."""

    @abc.abstractmethod
    def check_gives_up(self, trace: Trace) -> None:
        """Judge the end of an attempt to strike. ``trace`` runs from enable until after it."""

    @abc.abstractmethod
    def check_trips(self, trace: Trace, *, burst_s: float = 0.0) -> None:
        """Judge a stop for lost lamp current. ``trace`` begins with the loss."""

    @abc.abstractmethod
    def rise_s(self, drive: float) -> float:
        """How long after enable the soft start allows ``drive``."""

    @property
    def period_s(self) -> float:
        """Of the operating frequency, in whole clocks."""
        return round(self.bench.clock_hz / self.operating_hz) / self.bench.clock_hz

    @property
    def striking_a(self) -> float:
        """What lit lamps may carry until the last one strikes: at most twice their rating."""
        return min(self.stage.striking_a(self.striking_hz, crest_factor=2), 2 * self.stage.lamp_a)

    def start_s(self, supply_v: float) -> float:
        """How long after enable a cold lamp may take to strike and settle."""
        stage = self.stage
        drive = max(
            stage.drive_for_current(self.striking_a, self.operating_hz, supply_v),
            stage.drive_for_voltage(stage.cold_factor * stage.strike_v, self.striking_hz, supply_v),
        )
        return self.rise_s(min(1.1 * drive, self.most_drive)) + 1.5 * SETTLE_S

    def reaches(self, voltage_v: float, supply_v: float) -> bool:
        """Whether the unlit tank can be driven to ``voltage_v`` at the striking frequency."""
        drive = self.stage.drive_for_voltage(voltage_v, self.striking_hz, supply_v)
        return drive <= self.most_drive

    def half_period_a(self, supply_v: float) -> float:
        """The magnetising current that ``supply_v`` builds up in half a period."""
        primary_henry = self.stage.magnetising_henry / self.stage.turns**2
        return supply_v / (2 * self.operating_hz * primary_henry)

    @property
    def senses_supply(self) -> bool:
        return bool(self.bench.setup.plan.supply_channel)

    def require_sensed_supply(self) -> None:
        if not self.senses_supply:
            raise NotApplicable("this build does not sense the supply")

    def require_full_brightness(self) -> None:
        if (brightness := self.dim(1.0)) < 0.999:
            raise NotApplicable(f"the straps hold the brightness at {si(brightness, '%')}")

    def run(self, seconds: float, *, until: Until | None = None) -> Trace:
        """Run, keeping the gate's edges and a bucket for each millisecond."""
        return self.bench.run(seconds, resolution_s=1e-3, edges=[self.gate], until=until)

    def cycles(self, seconds: float, *, until: Until | None = None) -> Trace:
        """Run with a bucket for each switching cycle, and only whole ones."""
        period_s = self.period_s
        seconds = math.ceil(seconds / period_s) * period_s
        return self.bench.run(seconds, resolution_s=period_s, edges=[self.gate], until=until)

    def enable(self, *, toggle: bool = True) -> None:
        if toggle and "ena" not in self.bench.setup.straps:
            self.bench.set(ena=0)
            self.run(1e-3)
            self.bench.set(ena=1)
        elif not self.bench.get("ena"):
            raise NotApplicable("ENA is strapped low")
        self.enabled_s = self.bench.now_s

    def start(self, *, toggle: bool = True, suffix: str = "") -> tuple[Trace, Trace]:
        """Enable, strike and settle. Returns the cycles just before the strike, and those after."""
        self.require_full_brightness()
        self.enable(toggle=toggle)
        before = [self.cycles(_SLICE_S, until=above("lit"))]
        while not before[-1].reached and self.bench.now_s < self.enabled_s + self.gives_up_s:
            before = [before[-1], self.cycles(_SLICE_S, until=above("lit"))]
        self.require(f"Lamp strikes{suffix}", before[-1].reached)
        self.lit_s = self.bench.now_s
        rising = self.cycles(self.soft_start_s + SETTLE_S, until=above(self.current_pin, 1.18))
        # Lamps that carry more for the last one's sake are relieved once its strike is confirmed.
        settle_s = SETTLE_S + _CONFIRM_S * (self.striking_a > self.stage.lamp_a)
        return Trace.joined(before), Trace.joined([rising, self.cycles(settle_s)])

    def start_and_judge(self, where: str = "", *, toggle: bool = True) -> tuple[Trace, ...]:
        """As ``start``, with the checks of a start. Returns some steady cycles as well."""
        bench, suffix = self.bench, where and f" {where}"
        before, after = self.start(toggle=toggle, suffix=suffix)
        bench.check(f"Time to strike{suffix}", self.lit_s - self.enabled_s, "s")
        self.check_voltage(f"Highest voltage{suffix}", bench.result.overview or before)
        steady = self.check_regulates(where)
        bench.check(f"Overshoot{suffix}", self.overshoot(after, steady), "%", high=OVERSHOOT)
        return before, after, steady

    def until_armed_s(self) -> float:
        """How much longer the protections may be blanked."""
        armed_s = self.lit_s + _CONFIRM_S + self.blanking_s * (1 + DELAY_ERROR)
        return max(0.0, armed_s - self.bench.now_s)

    def start_armed(self) -> Trace:
        """Start, and wait until the protections are armed. Returns some steady cycles."""
        self.start()
        self.run(self.until_armed_s() + 1e-3)
        steady = self.cycles(200 / self.operating_hz)
        self.require("Lamp is lit beforehand", steady.min("lit") == 1)
        return steady

    def require(self, name: str, holds: bool) -> None:
        self.bench.check(name, holds, "", low=1, high=1)
        if not holds:
            raise Stopped

    def check_regulates(self, where: str = "", brightness: float = 1.0) -> Trace:
        """Judge the steady lamp current over 200 cycles, which are returned."""
        bench, suffix = self.bench, where and f" {where}"
        bench.set(transitions=0, soft_transitions=0)
        steady = self.cycles(200 / self.operating_hz)
        self.require(f"Lamp stays lit{suffix}", steady.min("lit") == 1)
        current_a = steady.rms("i_lamp")
        goal_a = brightness * self.stage.lamp_a
        accuracy = self.accuracy
        if self.stage.lamps > 1 and brightness < 1:
            # The loop sets only the mean. Unequal lamps differ by amperes that do not fall with it.
            mean_a = float(np.mean([steady.rms(net) for net in self.currents]))
            bench.check_near(f"Lamp current, mean{suffix}", mean_a, "A", goal_a, REGULATION)
            accuracy /= brightness
        for net, n in zip(self.currents, self.stage.suffixes, strict=True):
            name = f"Lamp current{n and f' {n}'}{suffix}"
            bench.check_near(name, steady.rms(net), "A", goal_a, accuracy)
        wander = np.ptp(steady.coarsened(40).rmss("i_lamp")) / current_a
        bench.check(f"Wander of the current{suffix}", wander, "%", high=REGULATION)
        positive, negative = steady.maxs("i_lamp").mean(), -steady.mins("i_lamp").mean()
        imbalance = abs(positive - negative) / max(positive, negative)
        bench.check(f"Imbalance of the half-cycles{suffix}", imbalance, "%", high=IMBALANCE)
        bench.check(f"Crest factor{suffix}", max(positive, negative) / current_a, "")
        soft = bench.get("soft_transitions") / max(1, bench.get("transitions"))
        bench.check(f"Transitions at zero voltage{suffix}", soft, "%")
        return steady

    def overshoot(self, trace: Trace, steady: Trace) -> float:
        """How far any cycle's RMS or peak current passes the steady one, the strike apart."""
        strike_s = _STRIKE_CYCLES / self.striking_hz
        if self.striking_a > self.stage.lamp_a:
            strike_s = _RELIEF_S
        after = trace.between(self.lit_s + strike_s, math.inf)
        whole = np.diff(after.bounds) > 0.99 / self.operating_hz
        rms = after.rmss("i_lamp")[whole].max() / steady.rms("i_lamp")
        return float(max(rms, peaks(after, "i_lamp").max() / peaks(steady, "i_lamp").mean()) - 1)

    def check_frequency(self, name: str, rises: Floats, goal_hz: float) -> None:
        self.bench.check_near(name, switching_hz(rises), "Hz", goal_hz, FREQUENCY_ERROR)

    def check_voltage(self, name: str, trace: Trace) -> None:
        """Judge the highest peak, given as the RMS of a sine that has it."""
        highest_v = peaks(trace, "v_lamp").max() / math.sqrt(2)
        self.bench.check(name, highest_v, "V", high=(1 + VOLTAGE_MARGIN) * self.stage.limit_v)

    def last_pulse_s(self, trace: Trace) -> float:
        """When the gate last turned off in ``trace``; its start if it never did."""
        return float(trace.edges[self.gate].falls.max(initial=trace.start_s))

    def check_stays_off(self, name: str, seconds: float = 20e-3) -> None:
        gates = [gate.pin for gate in self.bench.setup.plan.gates]
        trace = self.bench.run(seconds, resolution_s=1e-3, edges=gates)
        pulses = sum(len(edges.rises) for edges in trace.edges.values())
        self.bench.check(name, pulses, "", low=0, high=0)

    def check_switches_and_core(self) -> None:
        """Judge the whole run so far for shoot-through, and for the transformer's volt-seconds."""
        bench, run = self.bench, self.bench.result.overview
        assert run
        bench.check("Shoot-through", run.max("shoot_through"), "", low=0, high=0)
        stage, supply_v = self.stage, run.max("v_supply")
        most_a = half_period_a = self.half_period_a(supply_v)
        if is_unloaded := bench.get("lamp_open") or not run.max("lit"):
            # When the drive stops, the diodes leave the unloaded capacitor at the transformed
            # supply, and it rings with the magnetising inductance.
            siemens = math.sqrt(stage.parallel_farad / stage.magnetising_henry)
            ring_a = stage.turns**2 * (supply_v + 2 * stage.diode_v) * siemens
            most_a = math.hypot(half_period_a, ring_a)
        is_shorted = bench.get("lamp_shorted") or bench.get("grounded")
        if is_shorted and "v_series" in run.nets:
            # The leakage then rings with the blocking capacitor, whose voltage adds to the supply.
            most_a = self.half_period_a(supply_v + peaks(run, "v_series").max())
        highest_a = peaks(run, "i_magnetising").max()
        bench.check("Peak magnetising current", highest_a, "A", high=most_a)
        if is_shorted:
            return  # a short traps the flux of that moment, whatever the switches do
        # The charge is summed, not the buckets compared, as they differ in length.
        charge = np.append(0, np.cumsum(run.means("i_magnetising") * np.diff(run.bounds)))
        window_s = 100 / self.operating_hz
        marks = np.arange(run.start_s, run.end_s + window_s, window_s)
        walk_a = np.abs(np.diff(np.interp(marks, run.bounds, charge))).max() / window_s
        is_free = isinstance(stage, PushPullStage) and is_unloaded
        most_a = (_FREE_WALK if is_free else WALK) * half_period_a
        bench.check("Walk of the magnetising current", walk_a, "A", high=most_a)
