"""Runs a design's bitstream, unpacked, in lockstep with its source.

    python tools/check_netlist.py DESIGN [SCENARIO...] [--bin FILE | --synthesised]

With no scenario it runs through start-up. The bitstream runs at under a million clocks a second,
so a fault timer of 1 s takes over a minute. Status 1 means a difference, 2 bad input, and 3 a
missing tool.
"""

import argparse
import sys
from collections.abc import Callable, Mapping
from pathlib import Path

from backlit import ToolError
from backlit_boards.bitstream import board_netlist, build_bitstream
from backlit_boards.pinout import Pinout
from backlit_boards.toolchain import BuildError
from backlit_design import Design, InputError, load_design
from backlit_design.hardware import check_hardware
from backlit_sim import Bench
from backlit_sim.engine.gateware import Gateware
from backlit_sim.equivalence.flashed import UnpackedBitstream
from backlit_sim.equivalence.lockstep import Lockstep, Mismatch
from backlit_sim.equivalence.netlist import compile_netlist
from backlit_sim.equivalence.simulators import find_icestorm


def _active_low(pinout: Pinout) -> list[str]:
    board = pinout.board
    on_button = any(w.signal == "restart" and w.pin == board.button_pin for w in pinout.wires)
    return [] if on_button and not board.button_active_low else ["restart"]


def netlist_of(design: Design) -> Gateware:
    """The very netlist that ``backlit build`` places and routes, on a model of its board."""
    pinout = check_hardware(design).pinout
    netlist = board_netlist(design.top(), pinout)
    return compile_netlist(netlist.path, design.setup.gateware(), active_low=_active_low(pinout))


def bitstream_of(design: Design, data: bytes | None = None) -> Gateware:
    """The bitstream ``data``, or else the one that ``backlit build`` writes, wired by the table."""
    find_icestorm()  # before a build, which takes a while
    pinout = check_hardware(design).pinout
    board = pinout.board
    if data is None:
        data = build_bitstream(design.top(), pinout).data
    # To IceStorm a 4K device is an 8K one with other pins.
    package = board.package.lower() + ":4k" * board.device.upper().endswith(("HX4K", "LP4K"))
    unpacked = UnpackedBitstream(data, package=package)
    unpacked.check_clock(crystal_hz=board.crystal_hz, clock_hz=design.clock_hz)
    wiring = {wire.signal: wire.pin for wire in pinout.wires}
    return unpacked.compile(design.setup.gateware(), wiring, active_low=_active_low(pinout))


def _compare(
    design: Design, built: Gateware, scripts: Mapping[str, Callable[[Bench], object]]
) -> bool:
    agreed = True
    for name, script in scripts.items():
        twin = Lockstep(built)
        try:
            script(design.spec.suite.bench(design.setup, tap=twin))
            print(f"{name}: every pin agrees in each of {twin.clocks} clocks", flush=True)
        except Mismatch as error:
            print(f"{name}: FAILED: in the build, {error}", flush=True)
            agreed = False
    return agreed


def main(words: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("design")
    parser.add_argument("scenarios", nargs="*", metavar="scenario")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--bin", type=Path, metavar="FILE", help="check this file; build none")
    source.add_argument(
        "--synthesised", action="store_true", help="check the netlist before place and route"
    )
    arguments = parser.parse_args(words)
    try:
        design = load_design(arguments.design)
        if unknown := [name for name in arguments.scenarios if name not in design.scenarios]:
            parser.error(f"no scenario {unknown[0]!r}; there are {', '.join(design.scenarios)}")
        data = arguments.bin.read_bytes() if arguments.bin else None
        built = netlist_of(design) if arguments.synthesised else bitstream_of(design, data)
    except (Mismatch, BuildError) as error:
        print(f"FAILED: in the build, {error}")
        return 1
    except (InputError, OSError, ToolError) as error:
        print(error, file=sys.stderr)
        return 3 if isinstance(error, ToolError) else 2
    scripts = {name: design.scenarios[name].script for name in arguments.scenarios}
    start_up = {"start-up": lambda bench: bench.run(design.spec.drill.start_s)}
    return 0 if _compare(design, built, scripts or start_up) else 1


if __name__ == "__main__":
    sys.exit(main())
