"""Checks that two builds of one design agree at every pin in every clock."""

import weakref
from collections.abc import Sequence
from ctypes import c_int64, c_void_p

import numpy as np
from numpy.typing import NDArray

from ..engine import Engine, Until
from ..engine.compiler import library
from ..engine.gateware import Gateware
from ..engine.tap import Tap
from ..engine.trace import Trace

__all__ = ["Lockstep", "Mismatch", "Player"]

_SLICE_CLOCKS = 1 << 16

_PLAY = """
using Tick = void (*)(void *, const unsigned *, unsigned *, int);
extern "C" void play(Tick tick, void *gateware, long long clocks, const unsigned *in,
                     long long inputs, unsigned *out, long long outputs) {
    for (long long n = 0; n < clocks; n++) tick(gateware, in + n * inputs, out + n * outputs, 1);
}
"""


class Mismatch(Exception):
    """Two builds gave different outputs for the same inputs."""


class Player:
    """``gateware`` from power-up, with no circuit round it. ``clocks`` counts those played."""

    def __init__(self, gateware: Gateware) -> None:
        self.gateware, self.clocks = gateware, 0
        self._play = library("player", {"play.cpp": _PLAY}, ["-O2", "play.cpp"]).play
        self._play.argtypes = [c_void_p, c_void_p, c_int64, c_void_p, c_int64, c_void_p, c_int64]
        gateware.library.gateware_new.restype = c_void_p
        self._instance = c_void_p(gateware.library.gateware_new())
        weakref.finalize(self, gateware.library.gateware_free, self._instance).atexit = False

    def play(self, inputs: NDArray[np.uint32]) -> NDArray[np.uint32]:
        """A row of outputs for each row of ``inputs``, which is one clock."""
        inputs = np.ascontiguousarray(inputs, np.uint32)
        if inputs.shape[1:] != (len(self.gateware.inputs),):
            raise ValueError(f"inputs has the shape {inputs.shape}")
        outputs = np.zeros((len(inputs), len(self.gateware.outputs)), np.uint32)
        tick = self.gateware.fastest_tick()
        arrays = inputs.ctypes.data, inputs.shape[1], outputs.ctypes.data, outputs.shape[1]
        self._play(tick, self._instance, len(inputs), *arrays)
        self.clocks += len(inputs)
        return outputs

    def expect(self, inputs: NDArray[np.uint32], outputs: NDArray[np.uint32]) -> None:
        """Play ``inputs``, and raise :class:`Mismatch` at the first difference from ``outputs``."""
        first, own = self.clocks, self.play(inputs)
        if not np.array_equal(own, outputs):
            row, column = np.argwhere(own != outputs)[0]
            pin = list(self.gateware.outputs)[column]
            raise Mismatch(
                f"{pin} is {own[row, column]}, not {outputs[row, column]}, in clock {first + row}"
            )


class Lockstep(Player, Tap):
    """A bench's tap that gives ``gateware`` the inputs of the bench's own, and expects its outputs.

    ``toggled`` holds the pins that have been both zero and not. The clock must not be stopped.
    """

    def __init__(self, gateware: Gateware) -> None:
        super().__init__(gateware)
        self._seen = np.zeros((2, len(gateware.inputs) + len(gateware.outputs)), bool)

    @property
    def toggled(self) -> set[str]:
        names = [*self.gateware.inputs, *self.gateware.outputs]
        return {names[n] for n in np.flatnonzero(self._seen.all(axis=0))}

    def _free_clocks(self, engine: Engine) -> int:
        return _SLICE_CLOCKS

    def _part(self, engine: Engine, most: int, edges: Sequence[str], until: Until | None) -> Trace:
        clocks = min(most, _SLICE_CLOCKS)
        return self._run(engine, clocks, clocks, edges, until)

    def _run(
        self, engine: Engine, clocks: int, bucket: int, edges: Sequence[str], until: Until | None
    ) -> Trace:
        rows = np.empty((clocks, self._seen.shape[1]), np.uint32)
        trace = engine.advance(clocks, bucket_clocks=bucket, edges=edges, until=until, pins=rows)
        rows = rows[: engine.clocks - self.clocks]
        self.expect(*np.hsplit(rows, [len(self.gateware.inputs)]))
        self._seen |= ~rows.all(axis=0), rows.any(axis=0)
        return trace
