"""Translates single-clock Amaranth into one C function.

A netlist simulator evaluates every cell on every clock. The designer's own ``If`` and ``Switch``
blocks say which logic is idle, so keeping them as branches leaves a fraction of the work. Few
registers change in any one clock, so logic also sleeps until something that it reads has changed.
"""

from .profile import has_sampled
from .program import Translation, translate
from .values import Untranslatable

__all__ = ["Translation", "Untranslatable", "has_sampled", "translate"]
