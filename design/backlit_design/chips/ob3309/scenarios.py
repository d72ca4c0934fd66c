"""The OB3309's scenarios. Its figures are the datasheet's."""

import numpy as np

from backlit.chips import Fault
from backlit.units import si
from backlit_sim import Trip
from backlit_sim.engine.trace import Trace
from backlit_sim.scenarios.bench import Bench
from backlit_sim.scenarios.campaign import Protection, add_campaign
from backlit_sim.scenarios.results import Chart, Curve
from backlit_sim.scenarios.stress import add_stress
from backlit_sim.scenarios.suite import Control, NotApplicable, Panel, Suite

from ..ccfl.advice import advice
from ..ccfl.evidence import MARGINS, campaign
from ..ccfl.ratings import check_peaks, check_short, in_a_fault
from ..ccfl.rig import DELAY_ERROR, OVERSHOOT, SETTLE_S, Rig
from ..ccfl.scenarios import FAILURES, FAULTS, PANELS, STARTS, TRIPS, on, sweep_bursts
from ..ccfl.several_lamps import add_several_lamps
from ..ccfl.supplies import SUPPLIES
from .dimming_law import DMOD_V, brightness_at, mode_at
from .stress import describe_stress

__all__ = ["SUITE"]

RETRY_S = 64e-3
EXTERNAL_PWM_HZ = 200.0

SUITE = Suite(
    model="push_pull",
    unplotted=[Panel("Opposed switches are on together", "", ("shoot_through",))],
    controls={
        "ena": Control("", 1, "enable"),
        "vdd": Control("V", 5.0, "the controller's supply"),
        "dmod": Control("V", 2.5, "under 0.2 V external PWM, over 4.5 V analog, else bursts"),
        "dim": Control("V", 0.0, "brightness"),
        "drc": Control("V", 2.0, "end of the dimming range"),
        "pol": Control("V", 0.0, "dimming polarity"),
        **FAULTS,
    },
    panels=(
        *PANELS,
        Panel("Pins", "V", ["cs", "vs", "prt", "dim"]),
        Panel("Drains", "V", ["v_drain1", "v_drain2", "v_supply"]),
        Panel("Logic", "", ["ena", "lit", "gate1", "gate2"]),
    ),
    advice=advice(striking="RI", soft_start="CMP", timer="STIME", bursts="BF"),
)


class OB3309Rig(Rig):
    gate, current_pin, voltage_pin = "gate1", "cs", "vs"
    most_drive, blanking_s, trip_s = 0.9, 0.48, 0.16
    stuck_high = Protection("the fast voltage limit", "itself")

    def __init__(self, bench: Bench) -> None:
        parts = bench.setup.parts
        striking_ohm = 1 / (1 / parts["rt_ohm"] + 1 / parts["ri_ohm"])
        self.operating_hz, self.striking_hz = 1.8e9 / parts["rt_ohm"], 1.8e9 / striking_ohm
        self.soft_start_s = 2.0 * parts["cmp_farad"] * striking_ohm / 0.217
        self.ignition_s = 2.31e6 * parts["stime_farad"] + RETRY_S
        self.gives_up_s = self.soft_start_s + SETTLE_S + self.ignition_s
        if not parts.get("bf_farad"):
            bench.set(dmod=DMOD_V["external PWM"])
        super().__init__(bench)

    @property
    def mode(self) -> str:
        return mode_at(self.bench.get("dmod"))

    def rise_s(self, drive: float) -> float:
        return self.soft_start_s * drive / self.most_drive

    def use(self, mode: str) -> None:
        if mode == "internal burst" and not self.bench.setup.parts.get("bf_farad"):
            raise NotApplicable("there is no capacitor on BF")
        self.bench.set(dmod=DMOD_V[mode])
        if self.mode != mode:
            raise NotApplicable(f"DMOD is strapped for {self.mode} dimming")

    def use_bursts(self) -> float:
        if self.mode == "external PWM":
            return EXTERNAL_PWM_HZ
        self.use("internal burst")
        parts = self.bench.setup.parts
        return float(0.1584 / (parts["bf_farad"] * parts["rt_ohm"]))

    def dim(self, brightness: float) -> float:
        bench, inverted = self.bench, self.bench.get("pol") > 2.0
        span_v = 1.8 * brightness if brightness < 1 else 1.9
        if self.mode == "external PWM":
            off_v, on_v = (3.3, 0.0) if inverted else (0.0, 3.3)
            if brightness < 1 and "dim" not in bench.setup.straps:
                bench.pulse("dim", EXTERNAL_PWM_HZ, brightness, low=off_v, high=on_v)
                return brightness
            bench.set(dim=on_v)
        elif self.mode == "analog":
            bench.set(drc=0, dim=2 - span_v)
        elif inverted:
            bench.set(drc=0, dim=0.2 + span_v)
        else:
            bench.set(drc=2, dim=2 - span_v)
        return brightness_at(*(bench.get(pin) for pin in ("dmod", "pol", "dim", "drc")))

    def check_gives_up(self, trace: Trace) -> None:
        # The timer starts when VS comes within 1 % of its limit, or the duty within 1 % of 45 %.
        edges = trace.edges[self.gate]
        widest = edges.rises[np.flatnonzero(edges.widths_s * self.striking_hz > 0.99 * 0.45)]
        began_s = np.append(trace.times[trace.maxs("vs") > 1.98], widest).min(initial=trace.end_s)
        if self.stage.lamps > 1:  # or when one lamp is lit and another is not
            glowing = trace.rmss(self.currents[0]) > 0.1 * self.stage.lamp_a
            began_s = trace.times[glowing].min(initial=began_s)
        ended_s = self.last_pulse_s(trace)
        goal_s = self.ignition_s
        self.bench.check_near("Time to shutdown", ended_s - began_s, "s", goal_s, DELAY_ERROR)
        rises = edges.rises
        retry = rises[rises > ended_s - 0.9 * RETRY_S]
        self.check_frequency("Frequency of the retry", retry, self.operating_hz)
        striking = rises[1:][np.abs(np.diff(rises) * self.striking_hz - 1) < 0.01]
        if self.striking_hz > 1.02 * self.operating_hz:
            retry_s = ended_s - striking.max(initial=0)
            self.bench.check_near("Length of the retry", retry_s, "s", RETRY_S, DELAY_ERROR)

    def check_trips(self, trace: Trace, *, burst_s: float = 0.0) -> None:
        ran_s = self.last_pulse_s(trace) - trace.start_s
        low, high = (1 - DELAY_ERROR) * self.trip_s, (1 + DELAY_ERROR) * self.trip_s
        self.bench.check("Time to shutdown", ran_s, "s", low=low - burst_s, high=high + burst_s)


def lamp_shorted(inverter: OB3309Rig) -> None:
    """The lamp's terminals are joined. The loop holds the current, PRT rises, and the fault timer
    latches the inverter off."""
    bench = inverter.bench
    if inverter.stage.ballast_farad:
        raise NotApplicable("PRT cannot see a short behind a ballast capacitor, which limits it")
    inverter.start_armed()
    bench.set(lamp_shorted=1)
    delay_s = 3.0 * bench.setup.parts["stime_farad"] / 14e-6
    trace = inverter.run(1.03 * delay_s + 5e-3)
    seen_s = trace.bounds[:-1][trace.maxs("prt") > 1.25].min(initial=trace.end_s)
    ran_s = inverter.last_pulse_s(trace) - seen_s
    bench.check_near("Time to shutdown", ran_s, "s", delay_s, DELAY_ERROR)
    check_short(inverter, float(np.median(trace.rmss(inverter.currents[0]))))
    check_peaks(inverter, trace, in_a_fault(inverter))
    inverter.check_stays_off("Pulses after the shutdown")


def burst_dimming(inverter: OB3309Rig) -> None:
    """DIM takes the duty of the internal bursts from 100 % to 10 % and back. Every burst relights
    the lamp without overshoot, the light follows, and no fault is raised."""
    inverter.use("internal burst")
    sweep_bursts(inverter, inverter.use_bursts())


def pwm_dimming(inverter: OB3309Rig) -> None:
    """The same, with the bursts set by 200 Hz PWM on DIM."""
    inverter.use("external PWM")
    sweep_bursts(inverter, inverter.use_bursts())


def analog_dimming(inverter: OB3309Rig) -> None:
    """DIM takes the lamp current from 100 % to 40 % and back. It follows the datasheet's law, and
    no fault is raised."""
    bench = inverter.bench
    inverter.use("analog")
    inverter.start()
    steady = inverter.check_regulates("undimmed")
    asked, given = [100.0], [100 * steady.rms("i_lamp") / inverter.stage.lamp_a]
    for brightness in (0.8, 0.6, 0.4):
        if (share := inverter.dim(brightness)) < asked[-1] / 100 - 0.01:
            inverter.run(2 * SETTLE_S)
            dimmed = inverter.check_regulates(f"at {si(share, '%', 3)}", share)
            asked.append(100 * share)
            given.append(100 * dimmed.rms("i_lamp") / inverter.stage.lamp_a)
    if len(asked) == 1:
        raise NotApplicable("the straps hold the brightness at 100 %")
    curves = [Curve("measured", asked, given, "points"), Curve("datasheet", asked, asked, "limit")]
    bench.chart(Chart("Dimming", "reference (%)", "lamp current (%)", curves))
    inverter.run(inverter.until_armed_s() + 1.1 * inverter.trip_s)
    inverter.dim(1.0)
    back = inverter.cycles(2 * SETTLE_S)
    bench.check("Overshoot", inverter.overshoot(back, steady), "%", high=OVERSHOOT)
    inverter.check_regulates("afterwards")


_DIMMING = (burst_dimming, pwm_dimming, analog_dimming)
_TRIPS = TRIPS | {"lamp-shorted": Trip(Fault.LAMP_FAULT)}
for _story in (*STARTS, *SUPPLIES, *_DIMMING, *FAILURES, lamp_shorted, *MARGINS):
    _name = _story.__name__.replace("_", "-")
    SUITE.scenario(_name, trips=_TRIPS.get(_name))(on(OB3309Rig, _story))
add_several_lamps(SUITE, OB3309Rig)
add_campaign(SUITE, lambda bench, fault: campaign(OB3309Rig(bench), fault))
add_stress(SUITE, lambda bench: describe_stress(OB3309Rig(bench.variant())))
