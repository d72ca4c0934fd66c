"""What the lamp, the transformer and the switches of a CCFL inverter must stand."""

import math

from backlit_sim.engine.trace import Trace
from backlit_sim.scenarios.campaign import Bound

from .rig import OVERSHOOT, VOLTAGE_MARGIN, Rig, peaks

_HIGHEST_CREST = 1.7  # of the lamp current, with narrow pulses from a high supply
_HARMONICS = 1 - 8 / math.pi**2  # their share of a triangle's peak
_WINDING = 1.5  # of its lamp's current, for any length of time
_PULSED = 2.0  # of a winding's or a MOSFET's working current, until a protection has acted


def _peak_v(inverter: Rig) -> float:
    return math.sqrt(2) * (1 + VOLTAGE_MARGIN) * inverter.stage.limit_v


def _ringing_a(inverter: Rig) -> float:
    """The tank's current at its voltage limit, ringing freely or driven above its resonance. Every
    start may bring that, so the transformer and the switches are chosen for it."""
    stage = inverter.stage
    farad = stage.parallel_farad + stage.lamps * stage.ballast_farad
    free_siemens = math.sqrt(farad / stage.leakage_henry)
    driven_siemens = 2 * math.pi * inverter.striking_hz * farad
    # The harmonics of the pulses meet only the leakage inductance.
    triangle_a = stage.turns * stage.supply_max_v / (4 * inverter.striking_hz * stage.leakage_henry)
    return _peak_v(inverter) * max(free_siemens, driven_siemens) + _HARMONICS * triangle_a


def _primary(inverter: Rig, secondary_a: float) -> Bound:
    stage = inverter.stage
    each_a = stage.turns * secondary_a + inverter.half_period_a(stage.supply_max_v)
    most_a = stage.transformers * each_a
    return Bound("i_primary", "A", stage.switch_rating_a or most_a)


def in_use(inverter: Rig, *, stall_s: float = 0.0) -> list[Bound]:
    """The peaks that nothing which a user may do must pass.

    A clock that stops leaves a pulse on for ``stall_s``, which no gateware can shorten. The lamp
    shares what that adds with its capacitor.
    """
    stage = inverter.stage
    stall_a = stage.turns * stage.supply_max_v * stall_s / stage.leakage_henry
    return [
        Bound("i_lamp", "A", (1 + OVERSHOOT) * _HIGHEST_CREST * inverter.striking_a + stall_a / 2),
        Bound("v_lamp", "V", _peak_v(inverter)),
        _primary(inverter, _ringing_a(inverter) + stall_a),
        Bound("shoot_through", "", 0),
    ]


def in_a_fault(inverter: Rig) -> list[Bound]:
    """The peaks that a short, or the loss of the feedback, must not pass."""
    most_a = _PULSED * _ringing_a(inverter)
    return [Bound("i_secondary", "A", most_a), _primary(inverter, most_a)]


def check_short(inverter: Rig, current_a: float) -> None:
    """The loop holds one lamp's short at the rating. Among several it holds only their mean, and
    the short must stay within what the winding is bought for."""
    share = 1 + OVERSHOOT if inverter.stage.lamps == 1 else _WINDING
    inverter.bench.check("Current in the short", current_a, "A", high=share * inverter.stage.lamp_a)


def check_peaks(inverter: Rig, trace: Trace, bounds: list[Bound]) -> None:
    for net, unit, most in bounds:
        inverter.bench.check(f"Peak of {net}", peaks(trace, net).max(), unit, high=most)
