"""The OZ960: its parts and straps, and the one record that holds the rest of this folder."""

from collections.abc import Iterator, Mapping

from backlit.chips import Caution
from backlit.chips.oz960 import OZ960
from backlit.chips.oz960.datasheet import (
    BURST_HZ_FARAD,
    IGNITION_S_PER_FARAD,
    SWITCHING_HZ_OHM_FARAD,
)
from backlit.chips.oz960.tuning import SOFT_START_S_PER_FARAD
from backlit.stages.full_bridge import FullBridgeStage
from backlit_sim.spice.full_bridge import DECK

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


def _rt1_ohm(hz: float, parts: Mapping[str, float]) -> float:
    hz_ohm = SWITCHING_HZ_OHM_FARAD / parts["ct_farad"]
    return 1 / (hz / hz_ohm - 1 / parts["rt_ohm"])


def _review(values: Values[OZ960]) -> Iterator[Caution]:
    chip = values.chip
    yield from beat_cautions(chip.tank, CIRCUIT.plan(chip).without(values.straps), chip.clock_hz)


SPEC = ChipSpec(
    chip=OZ960,
    title="phase-shift full-bridge CCFL controller",
    parts=(
        Part(
            "RT",
            "Ω",
            "120k",
            "operating frequency",
            Outcome("Hz", "57kHz", lambda hz, p: SWITCHING_HZ_OHM_FARAD / hz / p["ct_farad"]),
        ),
        Part("CT", "F", "100pF", "timing capacitor of both frequencies"),
        Part(
            "RT1",
            "Ω",
            "330k",
            "striking frequency",
            Outcome("Hz", "78kHz", _rt1_ohm),
            optional=True,
            may_be_open=True,
        ),
        Part(
            "LCT",
            "F",
            "6.8nF",
            "burst frequency",
            Outcome("Hz", "220Hz", lambda hz, _: BURST_HZ_FARAD / hz),
        ),
        Part(
            "CTIMR",
            "F",
            "1uF",
            "ignition time",
            Outcome("s", "1s", lambda seconds, _: seconds / IGNITION_S_PER_FARAD),
        ),
        Part(
            "SST",
            "F",
            "0.47uF",
            "soft start",
            Outcome("s", "188ms", lambda seconds, _: seconds / SOFT_START_S_PER_FARAD),
        ),
    ),
    straps=(Strap("dim", {"VDD": 5.0, "VREF": 2.5}), Strap("ena")),
    stage=FullBridgeStage,
    load=Lamps(),
    size=size,
    circuit=CIRCUIT,
    suite=SUITE,
    sweep=("cold-start", "supply-step"),
    stage_deck=DECK,
    circuit_run=CIRCUIT_RUN,
    drill=Drill(0.12, {"lamp_open": 1}, 20e-3),
    datasheet=DATASHEET,
    safety=safety,
    explanations=EXPLANATIONS,
    sound_design=sound_design,
    review=_review,
)
