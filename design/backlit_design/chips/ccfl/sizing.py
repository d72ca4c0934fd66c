"""Textbook rules for a CCFL inverter's tank, transformer and striking frequency.

``most_drive`` is the chip's: 0.81 for the OZ960 and 0.9 for the OB3309.
"""

import dataclasses
import math
from typing import Any, TypeVar

from backlit.stages.ccfl import CCFLStage
from backlit.stages.detector import solve

__all__ = ["limit_v", "series_farad", "striking_choices_hz", "tank", "with_turns"]

AnyStage = TypeVar("AnyStage", bound=CCFLStage)

AGEING = 1.1  # of an aged lamp's running and striking voltages
_TURNS = (5.0, 300.0)
_HIGHEST_HZ = 150e3
# Of the unlit tank's resonance, the nearest first. Closer in, one clock of drive is too coarse.
_DETUNINGS = (1.08, 0.92, 1.12, 0.89, 1.16, 0.86, 1.2, 0.83)


def limit_v(strike_v: float, cold_factor: float = 1.15, margin: float = 1.15) -> float:
    """An open-lamp limit that strikes a cold lamp with ``margin``."""
    return strike_v * cold_factor * margin


def tank(lamp_ohm: float, resonance_hz: float, quality: float = 1.0) -> tuple[float, float]:
    """The leakage inductance and parallel capacitance whose Q is ``quality`` with the lamp lit.

    A Q from 0.7 to 1.4 passes little of the third harmonic and still ballasts the lamp. The
    resonance belongs 1.1 to 1.5 times above the operating frequency.
    """
    ohm, rad_s = lamp_ohm / quality, 2 * math.pi * resonance_hz
    return ohm / rad_s, 1 / (ohm * rad_s)


def series_farad(leakage_henry: float, turns: float, resonance_hz: float) -> float:
    """A bridge's blocking capacitor. Its resonance belongs at half the operating one, or less.

    It cancels some of the leakage, so ask whether the stage ``is_ballasted`` with it.
    """
    return turns**2 / ((2 * math.pi * resonance_hz) ** 2 * leakage_henry)


def with_turns(stage: AnyStage, hz: float, most_drive: float, spare: float = 1.1) -> AnyStage:
    """``stage`` with the turns that give an aged lamp its current from the lowest supply over
    ``spare``. A blocking capacitor keeps its resonance. The turns stop at 300, enough or not."""

    def wound(turns: float) -> AnyStage:
        values: dict[str, Any] = {"turns": turns}
        if farad := getattr(stage, "series_farad", None):
            values["series_farad"] = min(max(farad * (turns / stage.turns) ** 2, 47e-9), 100e-6)
        return dataclasses.replace(stage, **values)

    def reach(turns: float) -> float:
        aged = dataclasses.replace(wound(turns), lamp_v=AGEING * stage.lamp_v)
        low_v = stage.supply_min_v / spare
        drive = aged.drive_for_current(stage.striking_a(hz), hz, low_v)
        if stage.ballast_farad:  # such lamps are struck at about this frequency
            needed_v = max(stage.cold_factor, AGEING) * stage.strike_v
            drive = max(drive, aged.drive_for_voltage(needed_v, hz, low_v))
        return -drive

    return wound(min(math.ceil(solve(reach, -most_drive, *_TURNS)), _TURNS[1]))


def striking_choices_hz(
    stage: CCFLStage, operating_hz: float, most_drive: float, *, lit_share: float
) -> list[float]:
    """Frequencies at which, from the lowest supply, the tank reaches the voltage limit and then
    gives the lamp well over the ``lit_share`` of its current at which the chip sees it lit."""
    lowest_v = stage.supply_min_v
    return [
        hz
        for hz in (detuning * stage.resonance_hz for detuning in _DETUNINGS)
        if 1.03 * operating_hz <= hz <= _HIGHEST_HZ
        and stage.drive_for_voltage(1.05 * stage.limit_v, hz, lowest_v) <= most_drive
        and stage.drive_for_current(1.15 * lit_share * stage.lamp_a, hz, lowest_v) <= most_drive
    ]
