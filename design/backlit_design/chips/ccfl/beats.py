"""A lamp's ripple, as an ADC that runs to a beat of its own sees it."""

from collections.abc import Iterator

from backlit.chips import Caution
from backlit.chips.ccfl.tuning import TankTuning
from backlit.frontend import Plan
from backlit.units import si

__all__ = ["beat_cautions"]

_SLOWEST_BEAT_HZ = 2e3  # a current loop follows a slower one, and passes it to the lamp


def beat_cautions(tank: TankTuning, plan: Plan, clock_hz: float) -> Iterator[Caution]:
    """Warn if the rectified current's ripple and the scan of the ADC are almost in step."""
    scan_hz, ripple_hz = 1 / plan.scan_s(clock_hz), tank.stage.half_waves * tank.operating_hz
    nearest_hz = max(1, round(ripple_hz / scan_hz)) * scan_hz
    if abs(ripple_hz - nearest_hz) < _SLOWEST_BEAT_HZ:
        below, above = (
            si((nearest_hz + way * _SLOWEST_BEAT_HZ) / tank.stage.half_waves, "Hz", 4)
            for way in (-1, 1)
        )
        cause = (
            f"the current's ripple beats with the ADC's scan at {si(scan_hz, 'Hz', 4)}, so the "
            f"light may wander by some percent; operate under {below} or over {above}"
        )
        yield Caution("rt_ohm", cause)
