"""Draws sound lamps and tanks for either CCFL controller."""

import dataclasses
from collections.abc import Sequence
from random import Random
from typing import Any, NamedTuple

from backlit.stages.ccfl import CCFLStage
from backlit.stages.full_bridge import FullBridgeStage
from backlit_sim.scenarios.stress.actions import any_decade

from . import sizing

__all__ = ["FIXED_SUPPLIES_V", "Drawn", "draw_inverter"]

Supply = tuple[float, float, float]  # lowest, normal, highest

FIXED_SUPPLIES_V = [(0.9 * volts, volts, 1.1 * volts) for volts in (5.0, 12.0, 19.0, 24.0)]
_LEAST_FARAD = 10e-12  # the panel and the divider have that much
_MOST_TURNS = 200


class Drawn(NamedTuple):
    """The values of ``[stage]``, and the frequencies that suit them."""

    stage: dict[str, float]
    operating_hz: float
    striking_hz: float


def _lamp_and_tank(chance: Random, supply: Supply, operating_hz: float) -> dict[str, Any]:
    lamp_v, lamp_a = chance.uniform(350, 1200), chance.uniform(3e-3, 9e-3)
    strike_v = lamp_v * chance.uniform(1.5, 2)
    resonance_hz = operating_hz * chance.uniform(1.1, 1.5)
    henry, farad = sizing.tank(lamp_v / lamp_a, resonance_hz, chance.uniform(0.7, 1.4))
    return dict(zip(("supply_min_v", "supply_v", "supply_max_v"), supply, strict=True)) | {
        "input_farad": 220e-6 if supply[0] < 6 else 47e-6,
        "switch_ohm": 0.02 if supply[0] < 6 else 0.05,
        "leakage_henry": henry,
        "magnetising_henry": henry * chance.uniform(8, 20),
        "winding_ohm": (henry / farad) ** 0.5 / chance.uniform(100, 250),
        "parallel_farad": farad,
        "lamp_v": lamp_v,
        "lamp_a": lamp_a,
        "strike_v": strike_v,
        "limit_v": sizing.limit_v(strike_v, margin=chance.uniform(1.05, 1.2)),
    }


def draw_inverter(
    chance: Random,
    kind: type[CCFLStage],
    supplies_v: Sequence[Supply],
    *,
    most_drive: float,
    lit_share: float,
) -> Drawn:
    """A lamp of 350 to 1200 V and 3 to 9 mA, at 32 to 100 kHz. A draw that cannot be built, for
    its turns, its capacitance or the want of a striking frequency or of ballast, is made again."""
    supply = chance.choice(supplies_v)
    while True:
        hz = any_decade(chance, 32e3, 100e3)
        values = _lamp_and_tank(chance, supply, hz)
        if values["parallel_farad"] < _LEAST_FARAD:
            continue
        stage = dataclasses.replace(kind(), **values)
        if isinstance(stage, FullBridgeStage):
            blocking_hz = hz * chance.uniform(0.25, 0.55)
            farad = sizing.series_farad(stage.leakage_henry, stage.turns, blocking_hz)
            stage = dataclasses.replace(stage, series_farad=farad)
        stage = sizing.with_turns(stage, hz, most_drive, spare=chance.uniform(1.03, 1.25))
        choices_hz = sizing.striking_choices_hz(stage, hz, most_drive, lit_share=lit_share)
        if choices_hz and stage.turns <= _MOST_TURNS and stage.is_ballasted(hz):
            wound = {k: v for k, v in vars(stage).items() if k in ("turns", "series_farad")}
            return Drawn(values | wound, hz, chance.choice(choices_hz))
