"""The rectifier and RC network that turns an alternating signal into the level on a sense pin."""

import math
from collections.abc import Callable
from dataclasses import dataclass


def solve(
    rising: Callable[[float], float], goal: float, low: float, high: float, *, halvings: int = 50
) -> float:
    """Where a rising function reaches ``goal``, or the nearer of ``low`` and ``high``."""
    for _ in range(halvings):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < goal else (low, middle)
    return (low + high) / 2


@dataclass(frozen=True)
class Detector:
    """A rectifier that charges a capacitor through one resistor, while another drains it.

    ``dv/dt = max(0, gain × |x| − drop_v − v) / attack_s − v / release_s``, on one or both
    ``half_waves``. A short attack makes a peak detector and a long one an averager. The methods
    take ``x`` to be a sine whose period is far shorter than ``release_s``.
    """

    gain: float
    drop_v: float
    attack_s: float
    release_s: float
    half_waves: int

    @property
    def _angle(self) -> float:
        """Half the angle for which the rectifier conducts around each peak, with no drop."""
        ratio = math.pi * self.attack_s / (self.half_waves * self.release_s)
        return solve(lambda angle: math.tan(angle) - angle, ratio, 0, math.pi / 2)

    @property
    def lag_s(self) -> float:
        """The time constant for small changes. A large fall takes ``release_s``."""
        conducting = self.half_waves * self._angle / math.pi
        return 1 / (conducting / self.attack_s + 1 / self.release_s)

    def rms_for(self, level_v: float) -> float:
        """The RMS input that holds the pin at a mean of ``level_v``."""
        # The charge through the rectifier in each cycle equals the charge drained.
        ratio = math.pi * self.attack_s / (self.half_waves * self.release_s)
        ratio *= level_v / (level_v + self.drop_v)
        angle = solve(lambda angle: math.tan(angle) - angle, ratio, 0, math.pi / 2)
        return (level_v + self.drop_v) / (math.cos(angle) * math.sqrt(2) * self.gain)
