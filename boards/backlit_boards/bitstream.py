"""From a board top to a bitstream that meets its clock."""

from collections.abc import Callable
from dataclasses import dataclass

from backlit.units import si

from .pinout import Pinout
from .pll import pll_settings
from .shell import Shell
from .timing import Timing
from .toolchain import (
    BuildError,
    Layout,
    Netlist,
    Unplaced,
    is_slow,
    pack,
    place_and_route,
    synthesise,
)
from .top import BoardTop

__all__ = ["Bitstream", "board_netlist", "build_bitstream", "lay_out"]

SEEDS = (1, 2, 3, 4)
_CROWDED_SEEDS = range(1, 25)  # on a small device that is nearly full, most fail within seconds
_NEAR_MISS = 0.92  # another placement can gain a few per cent, and no more


@dataclass(frozen=True)
class Bitstream:
    """``data`` configures the FPGA with ``layout``, which is fast enough for ``clock_hz``."""

    data: bytes
    netlist: Netlist
    layout: Layout
    clock_hz: float


def lay_out(top: BoardTop, pinout: Pinout, *, seed: int = 1) -> Layout:
    """One placement of ``top`` on its board, whether it meets the clock or not."""
    return _place(board_netlist(top, pinout), pinout, top.clock_hz, seed)


def board_netlist(top: BoardTop, pinout: Pinout) -> Netlist:
    """``top`` on its pins, mapped as a build maps it."""
    device = pinout.board.device
    return synthesise(Shell(top, pinout), device=device, crowded=top.has_bus or is_slow(device))


def _place(netlist: Netlist, pinout: Pinout, clock_hz: float, seed: int) -> Layout:
    package, pcf = pinout.board.package, pinout.pcf()
    return place_and_route(netlist, package=package, clock_hz=clock_hz, pcf=pcf, seed=seed)


def build_bitstream(
    top: BoardTop, pinout: Pinout, *, progress: Callable[[str], object] = lambda text: None
) -> Bitstream:
    """Build ``top``, or raise :class:`BuildError` if it is too large or misses timing.

    A near miss, in time or in room, is placed again, with the same few seeds each time, so
    builds are repeatable.
    """
    board = pinout.board
    clock_hz = pll_settings(board.crystal_hz, top.clock_hz).achieved_hz
    progress("Synthesising")
    netlist = board_netlist(top, pinout)
    misses: list[Timing] = []
    for seed in _CROWDED_SEEDS:
        progress("Placing and routing" + f" again, with seed {seed}" * (seed != SEEDS[0]))
        try:
            layout = _place(netlist, pinout, top.clock_hz, seed)
        except Unplaced:
            if seed == _CROWDED_SEEDS[-1] and not misses:
                raise
            continue
        if layout.timing.fmax_hz >= clock_hz:
            progress("Packing")
            return Bitstream(pack(layout), netlist, layout, clock_hz)
        misses.append(layout.timing)
        best = max(misses, key=lambda timing: timing.fmax_hz)
        if best.fmax_hz < _NEAR_MISS * clock_hz or len(misses) == len(SEEDS):
            break
    raise BuildError(
        f"timing is missed on the {board.title}: the design runs at {si(best.fmax_hz, 'Hz')} at "
        f"most and its clock is {si(clock_hz, 'Hz')}. The slowest path runs {best.critical_path}. "
        "Lower the clock, or use a faster board"
    )
