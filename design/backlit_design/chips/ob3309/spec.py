"""The OB3309: its parts and straps, and the one record that holds the rest of this folder."""

from collections.abc import Iterator, Mapping

from backlit.chips import Caution
from backlit.chips.ob3309 import OB3309
from backlit.chips.ob3309.datasheet import (
    ANALOG_ABOVE_MV,
    BURST_HZ_FARAD_OHM,
    CMP_FULL_V,
    EXTERNAL_BELOW_MV,
    POL_HIGH_MV,
    RAMP_PEAK_MV,
    RAMP_VALLEY_MV,
    SOFT_START_V,
    STRIKE_S_PER_FARAD,
    SWITCHING_HZ_OHM,
)
from backlit.stages.push_pull import PushPullStage
from backlit_sim.spice.push_pull import DECK

from ...loads import Lamps
from ...spec import ChipSpec, Drill, Outcome, Part, Strap
from ...values import Values
from ..ccfl.beats import beat_cautions
from .circuit import CIRCUIT
from .circuit_run import CIRCUIT_RUN
from .conformance import DATASHEET
from .design import size
from .explanations import EXPLANATIONS
from .proofs import safety
from .scenarios import SUITE
from .sound import sound_design

__all__ = ["SPEC"]

_VDD = {"VDD": 5.0}
_MID_RAMP_V = (RAMP_VALLEY_MV + RAMP_PEAK_MV) / 2 / 1000  # the mean of BF/DMOD with a capacitor


def _ri_ohm(hz: float, parts: Mapping[str, float]) -> float:
    return 1 / (hz / SWITCHING_HZ_OHM - 1 / parts["rt_ohm"])


def _cmp_farad(seconds: float, parts: Mapping[str, float]) -> float:
    return seconds * SOFT_START_V / CMP_FULL_V * (1 / parts["rt_ohm"] + 1 / parts["ri_ohm"])


def _review(values: Values[OB3309]) -> Iterator[Caution]:
    chip = values.chip
    yield from beat_cautions(chip.tank, CIRCUIT.plan(chip).without(values.straps), chip.clock_hz)
    mv = {pin: 1000 * volts for pin, volts in values.straps.items()}
    if "dmod" in mv and not EXTERNAL_BELOW_MV <= mv["dmod"] <= ANALOG_ABOVE_MV:
        return
    if values.parts.get("bf_farad") is None:
        yield Caution("bf_farad", "without it, internal burst mode gives full brightness")
    elif "drc" in mv and "pol" in mv:
        positive = mv["pol"] >= POL_HIGH_MV
        if mv["drc"] >= RAMP_PEAK_MV if positive else mv["drc"] <= RAMP_VALLEY_MV:
            cause = "with this POL it makes the least burst duty 100 %, so DIM does nothing"
            yield Caution("drc", cause)


SPEC = ChipSpec(
    chip=OB3309,
    title="push-pull CCFL controller",
    parts=(
        Part(
            "RT",
            "Ω",
            "36k",
            "operating frequency",
            Outcome("Hz", "50kHz", lambda hz, _: SWITCHING_HZ_OHM / hz),
        ),
        Part("RI", "Ω", "120k", "striking frequency", Outcome("Hz", "65kHz", _ri_ohm)),
        Part(
            "BF",
            "F",
            "22nF",
            "internal burst frequency",
            Outcome("Hz", "200Hz", lambda hz, parts: BURST_HZ_FARAD_OHM / hz / parts["rt_ohm"]),
            optional=True,
        ),
        Part(
            "STIME",
            "F",
            "0.47uF",
            "strike time and PRT delay",
            Outcome("s", "1.1s", lambda seconds, _: seconds / STRIKE_S_PER_FARAD),
        ),
        Part("CMP", "F", "15nF", "soft start, on and off", Outcome("s", "3.8ms", _cmp_farad)),
    ),
    straps=(
        Strap("dmod", {**_VDD, "open": _MID_RAMP_V}),
        Strap("pol", {**_VDD, "open": 0.0}),
        Strap("drc", _VDD),
        Strap("dim", _VDD),
        Strap("prt"),
        Strap("vdd", _VDD),
        Strap("ena"),
    ),
    stage=PushPullStage,
    load=Lamps(),
    size=size,
    circuit=CIRCUIT,
    suite=SUITE,
    sweep=("cold-start", "supply-step"),
    stage_deck=DECK,
    circuit_run=CIRCUIT_RUN,
    drill=Drill(15e-3, {"lamp_open": 1}, 3e-3, comparator="vs_trip"),
    datasheet=DATASHEET,
    safety=safety,
    explanations=EXPLANATIONS,
    sound_design=sound_design,
    review=_review,
)
