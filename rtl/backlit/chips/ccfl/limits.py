"""The delays and frequencies that either CCFL controller can work with."""

from ...errors import ParameterError
from ...units import si
from ..base import TIMER_TICKS

CONFIRM_S = 500e-6  # for which a lamp must look lit before it counts as struck
RECOMMENDED_HZ = (30e3, 150e3)
MOST_STRIKING_SHARE = 2.0  # of its rating, which a lamp may carry while it waits for the others
REFERENCE_RANGE_MV = (1200, 1300)  # within the tables of both datasheets

_SHORTEST_SOFT_START_S = 100e-6
_LONGEST_DELAY_S = 120.0
_FEWEST_CYCLES = 20  # in a burst period


def tick_s(shortest_s: float) -> float:
    """The period of a prescaler for delays from ``shortest_s`` up, and for confirming a strike."""
    return min(CONFIRM_S / 2, shortest_s / TIMER_TICKS)


def _require_delay(parameter: str, what: str, seconds: float, least_s: float) -> None:
    if not least_s <= seconds <= _LONGEST_DELAY_S:
        limits = f"{si(least_s, 's')} to {si(_LONGEST_DELAY_S, 's')}"
        raise ParameterError(parameter, f"{what} of {si(seconds, 's')} is not from {limits}")


def require_ignition_s(parameter: str, what: str, seconds: float) -> None:
    """Refuse a time that is too short to confirm a strike, or too long to protect anything."""
    _require_delay(parameter, what, seconds, 2 * CONFIRM_S)


def require_soft_start_s(parameter: str, seconds: float) -> None:
    """Refuse a soft start that is too short to do its job, or that would never seem to end."""
    _require_delay(parameter, "a soft start", seconds, _SHORTEST_SOFT_START_S)


def require_reference_mv(reference_mv: int) -> None:
    """Refuse a reference that neither original could have had."""
    low, high = REFERENCE_RANGE_MV
    if not (isinstance(reference_mv, int) and low <= reference_mv <= high):
        cause = f"{reference_mv!r} is not a whole number from {low} to {high}"
        raise ParameterError("reference_mv", cause)


def require_burst_hz(parameter: str, burst_hz: float, operating_hz: float) -> None:
    """Refuse a burst period that is too short for a lamp to follow."""
    if burst_hz * _FEWEST_CYCLES > operating_hz:
        raise ParameterError(
            parameter,
            f"bursts at {si(burst_hz, 'Hz')} would hold fewer than {_FEWEST_CYCLES} cycles of "
            f"{si(operating_hz, 'Hz')}; the capacitor is too small",
        )
