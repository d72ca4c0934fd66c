"""The OZ960's scenarios. Its figures are the datasheet's."""

from backlit_sim.engine.trace import Trace
from backlit_sim.scenarios.bench import Bench
from backlit_sim.scenarios.campaign import Protection, add_campaign
from backlit_sim.scenarios.stress import add_stress
from backlit_sim.scenarios.suite import Control, Panel, Suite

from ..ccfl.advice import advice
from ..ccfl.evidence import MARGINS, campaign
from ..ccfl.ratings import check_peaks, check_short, in_a_fault
from ..ccfl.rig import DELAY_ERROR, SETTLE_S, Rig
from ..ccfl.scenarios import FAILURES, FAULTS, PANELS, STARTS, TRIPS, on, sweep_bursts
from ..ccfl.several_lamps import add_several_lamps
from ..ccfl.supplies import SUPPLIES
from .stress import describe_stress

__all__ = ["SUITE"]

SUITE = Suite(
    model="full_bridge",
    unplotted=[Panel("Opposed switches are on together", "", ("shoot_through",))],
    controls={
        "ena": Control("", 1, "enable"),
        "dim": Control("V", 3.1, "burst duty: none at 1 V, full at 3 V"),
        **FAULTS,
    },
    panels=(
        *PANELS,
        Panel("Pins", "V", ["fb", "ovp", "dim"]),
        Panel("Bridge", "V", ["v_leg1", "v_leg2", "v_supply"]),
        Panel("Logic", "", ["ena", "lpwm", "lit", "pdr_a", "ndr_b", "pdr_c", "ndr_d"]),
    ),
    advice=advice(striking="RT1", soft_start="SST", timer="CTIMR", bursts="LCT"),
)


class OZ960Rig(Rig):
    gate, current_pin, voltage_pin, most_drive = "ndr_b", "fb", "ovp", 0.81
    trip_s = 5e-3  # the datasheet names no delay
    stuck_high = Protection("the fast voltage limit and the lamp-removal latch", "restart")

    def __init__(self, bench: Bench) -> None:
        parts = bench.setup.parts
        self.operating_hz = 0.685 / (parts["ct_farad"] * parts["rt_ohm"])
        rt1_ohm = parts.get("rt1_ohm")
        self.striking_hz = self.operating_hz * (1 + parts["rt_ohm"] / rt1_ohm if rt1_ohm else 1)
        self.soft_start_s = 3.0 * parts["sst_farad"] / 7.5e-6
        self.gives_up_s = 1e6 * parts["ctimr_farad"]
        super().__init__(bench)

    def rise_s(self, drive: float) -> float:
        return self.soft_start_s * (1 + 2 * (drive - 0.045) / (0.81 - 0.045)) / 3

    def dim(self, brightness: float) -> float:
        self.bench.set(dim=1 + 2 * brightness if brightness < 1 else 3.1)
        return min(max((self.bench.get("dim") - 1) / 2, 0.0), 1.0)

    def use_bursts(self) -> float:
        return float(1496e-9 / self.bench.setup.parts["lct_farad"])

    def check_gives_up(self, trace: Trace) -> None:
        tried_s = self.last_pulse_s(trace) - self.enabled_s
        self.bench.check_near("Time to shutdown", tried_s, "s", self.gives_up_s, DELAY_ERROR)

    def check_trips(self, trace: Trace, *, burst_s: float = 0.0) -> None:
        ran_s = self.last_pulse_s(trace) - trace.start_s
        self.bench.check("Time to shutdown", ran_s, "s", high=self.trip_s + burst_s)
        self.bench.set(ena=0)
        self.run(1e-3)
        self.bench.set(ena=1)  # which must not release the latch


def lamp_shorted(inverter: OZ960Rig) -> None:
    """The lamp's terminals are joined. The OZ960 has no protection for that, and the loop holds the
    current in the short at the lamp's rating."""
    bench = inverter.bench
    inverter.start_armed()
    bench.set(lamp_shorted=1)
    onset = inverter.cycles(SETTLE_S)
    held = inverter.cycles(SETTLE_S)
    check_short(inverter, held.rms(inverter.currents[0]))
    check_peaks(inverter, Trace.joined([onset, held]), in_a_fault(inverter))


def burst_dimming(inverter: OZ960Rig) -> None:
    """DIM takes the burst duty from 100 % to 10 % and back. Every burst relights the lamp without
    overshoot, the light follows, and no fault is raised."""
    sweep_bursts(inverter, inverter.use_bursts())


for _story in (*STARTS, *SUPPLIES, burst_dimming, *FAILURES, lamp_shorted, *MARGINS):
    _name = _story.__name__.replace("_", "-")
    SUITE.scenario(_name, trips=TRIPS.get(_name))(on(OZ960Rig, _story))
add_several_lamps(SUITE, OZ960Rig)
add_campaign(SUITE, lambda bench, fault: campaign(OZ960Rig(bench), fault))
add_stress(SUITE, lambda bench: describe_stress(OZ960Rig(bench.variant())))
