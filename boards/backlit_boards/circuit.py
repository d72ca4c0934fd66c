"""What a board needs to know about one kind of chip."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from backlit.frontend import Plan

__all__ = ["Circuit"]


@dataclass(frozen=True)
class Circuit:
    """``plan`` gives a chip's front end. ``options`` gives, for a clock in hertz, the further
    keywords that the chip needs when it stands behind that front end, and
    ``stage_options`` gives, for the bare chip, those that depend on its stage and parts.

    A ``crowded`` chip leaves the smallest FPGA no room to sense the stage's supply, nor for the
    features that its keywords in ``extras`` turn on.
    """

    plan: Callable[[Any], Plan]
    options: Callable[[float], Mapping[str, float]] = lambda clock_hz: {}
    stage_options: Callable[[Any], Mapping[str, float]] = lambda chip: {}
    crowded: bool = False
    extras: tuple[str, ...] = ()

    def keywords(self, chip: Any) -> dict[str, float]:
        """All that turns the bare ``chip`` into the one on a board."""
        return {**self.options(chip.clock_hz), **self.stage_options(chip)}
