"""Synthesis, place and route, and packing. Each step is cached by a hash of what goes into it."""

import json
import re
import subprocess
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from amaranth import Elaboratable
from amaranth.back.rtlil import convert

from backlit.errors import ToolError
from backlit_runner import cached, run_tool, tool_command, tool_version

from .timing import Timing, read_timing

__all__ = [
    "BuildError",
    "Layout",
    "Netlist",
    "Unplaced",
    "area",
    "pack",
    "place_and_route",
    "synthesise",
]

_PATIENCE_S = 600  # the router never gives up by itself
_FAMILIES = {"hx": "hx", "lp": "lp", "up": "u"}
# The eight flip-flops of a tile share one enable and one reset, so a small device runs out of tiles
# before it runs out of cells. This turns the enables and resets that few use into logic.
_FEWER_CONTROLS = (
    "dfflegalize -cell $_DFF_?_ 0 -cell $_DFFE_?P_ 0 -cell $_DFF_?P?_ 0 -cell $_DFFE_?P?P_ 0 "
    "-cell $_SDFF_?P?_ 0 -cell $_SDFFCE_?P?P_ 0 -mince 11 -minsrst 12"
)
# A wire between two LUTs of a full UP5K. Yosys assumes a quarter of it, and so chains too many.
_WIRE_PS = 3000
_RESOURCES = {"ICESTORM_LC": "logic cells", "ICESTORM_RAM": "block RAMs", "SB_IO": "I/O cells"}
_USAGE = re.compile(r"^Info:\s+(\w+):\s+(\d+)/\s*(\d+)\s+\d+%$", re.MULTILINE)


class BuildError(Exception):
    """The tools ran, but the design is too large or too slow for the FPGA."""


class Unplaced(BuildError):
    """A small device has cells enough, but this seed found no place for them all."""


@dataclass(frozen=True)
class Netlist:
    """A design in the cells of ``device``: Yosys JSON at ``path``, with the top module ``top``."""

    path: Path
    device: str

    @property
    def cells(self) -> Mapping[str, int]:
        """How many cells there are of each type."""
        cells = json.loads(self.path.read_bytes())["modules"]["top"]["cells"]
        return Counter(cell["type"] for cell in cells.values())


@dataclass(frozen=True, kw_only=True)
class Layout:
    """A placed and routed design, with its IceStorm text at ``path``. It may miss its clock."""

    path: Path
    seed: int
    logic_cells: int
    logic_cells_available: int
    block_rams: int
    block_rams_available: int
    timing: Timing


def _short(device: str) -> str:
    return device.lower().removeprefix("ice40")


def _is_small(device: str) -> bool:
    return _short(device).endswith("1k")


def is_slow(device: str) -> bool:
    """An UltraPlus, whose wires, and its enables above all, take twice as long as the others'."""
    return _short(device).startswith("up")


def synthesise(
    design: Elaboratable, *, device: str = "iCE40UP5K", crowded: bool = False
) -> Netlist:
    """Map ``design``, a component or a :class:`Shell`, to the cells of ``device``.

    A ``crowded`` design is mapped so that it packs more tightly into tiles, as on a small device.
    That takes a few more cells, and on an UltraPlus also makes it faster.
    """
    ports: list[object] | None = None if hasattr(design, "signature") else []
    source: str = convert(design, name="top", ports=ports, emit_src=False)
    synth = f"synth_ice40 -top top -device {_FAMILIES[_short(device)[:2]]} -run"
    # Stopping before `check` leaves out `autoname`, which buries the design's own names.
    steps = f"{synth} :check"
    if crowded or _is_small(device):
        steps = f"{synth} :map_ffs; {_FEWER_CONTROLS}; {synth} map_ffs:check"
    if crowded and is_slow(device):
        steps = f"scratchpad -set synth_ice40.abc9.W {_WIRE_PS}; {steps}"
    # An array's elements have aliases such as `codes[0]`, which clash with names that ABC makes.
    script = (
        f"read_rtlil top.il; rename -hide w:*]; chformal -remove; {steps}; "
        "check -assert; blackbox =A:whitebox; write_json top.json"
    )

    def make(folder: Path) -> None:
        (folder / "top.il").write_text(source, encoding="utf-8")
        log = folder / "yosys.log"
        try:
            run_tool("yosys", ["-q", "-l", log.name, "-p", script], folder)
        except ToolError:
            # What Yosys prints after ABC has run reaches only its log.
            text = log.read_text(encoding="utf-8", errors="replace") if log.exists() else ""
            if errors := re.findall("ERROR.*", text):
                raise ToolError("yosys failed: " + "\n".join(errors)) from None
            raise
        log.unlink()
        (folder / "top.il").unlink()

    folder = cached("netlist", [source, script, tool_version("yosys")], make)
    return Netlist(folder / "top.json", device)


def place_and_route(
    netlist: Netlist, *, package: str = "SG48", clock_hz: float, pcf: str = "", seed: int = 1
) -> Layout:
    """Lay ``netlist`` out for ``clock_hz``, on the pins of ``pcf`` or else on any.

    Raises :class:`BuildError` if it does not fit. Missing the clock is for the caller to judge.
    """
    arguments = [f"--{_short(netlist.device)}", "--package", package.lower(), "--seed", str(seed)]
    arguments += ["--freq", f"{clock_hz / 1e6:.6f}", "--timing-allow-fail", "--json", "top.json"]
    arguments += ["--asc", "top.asc", "--report", "report.json"]
    arguments += ["--pcf", "top.pcf"] if pcf else []
    if _is_small(netlist.device):  # give up on a full device in seconds, and not in many minutes
        arguments += ["--placer-heap-cell-placement-timeout", "200"]

    def make(folder: Path) -> None:
        (folder / "top.json").write_bytes(netlist.path.read_bytes())
        (folder / "top.pcf").write_text(pcf, encoding="utf-8")
        _run_nextpnr(arguments, folder, netlist.device)
        (folder / "top.json").unlink()

    constraints = re.sub(r"\s*#.*", "", pcf)
    inputs = [netlist.path.parent.name, constraints, *arguments, tool_version("nextpnr-ice40")]
    folder = cached("layout", inputs, make)
    report = json.loads((folder / "report.json").read_bytes())
    cells, rams = (report["utilization"][kind] for kind in ("ICESTORM_LC", "ICESTORM_RAM"))
    return Layout(
        path=folder / "top.asc",
        seed=seed,
        logic_cells=cells["used"],
        logic_cells_available=cells["available"],
        block_rams=rams["used"],
        block_rams_available=rams["available"],
        timing=read_timing(report, json.loads(netlist.path.read_bytes())),
    )


def _run_nextpnr(arguments: list[str], folder: Path, device: str) -> None:
    command, log = [*tool_command("nextpnr-ice40"), *arguments], folder / "nextpnr.log"
    try:
        with log.open("wb") as file:
            run = subprocess.run(command, cwd=folder, stdout=file, stderr=file, timeout=_PATIENCE_S)
    except subprocess.TimeoutExpired:
        raise ToolError(f"nextpnr-ice40 found no layout in {_PATIENCE_S // 60} minutes") from None
    if run.returncode == 0:
        return
    text = log.read_text(encoding="utf-8", errors="replace")
    error = "\n".join(re.findall("ERROR.*", text) or text.splitlines()[-5:])
    for kind, used, available in _USAGE.findall(text):
        needs = f"it needs {used} {_RESOURCES.get(kind, kind)} and the {device} has {available}"
        if int(used) > int(available):
            raise BuildError(f"the design is too large: {needs}")
        crowded = kind == "ICESTORM_LC" and int(used) > 0.6 * int(available)
        if crowded and re.search("legal placement|Unable to place|Failed to expand", error):
            refusal = Unplaced if _is_small(device) else BuildError
            raise refusal(f"the design is too large: {needs}, too few to place it")
    raise ToolError(f"nextpnr-ice40 failed: {error}")


def pack(layout: Layout) -> bytes:
    """The bitstream of ``layout``."""

    def make(folder: Path) -> None:
        (folder / "top.asc").write_bytes(layout.path.read_bytes())
        run_tool("icepack", ["top.asc", "top.bin"], folder)
        (folder / "top.asc").unlink()

    folder = cached("bitstream", [layout.path.parent.name, tool_version("icepack")], make)
    return (folder / "top.bin").read_bytes()


class Area(NamedTuple):
    logic_cells: int
    block_rams: int


def area(netlist: Netlist) -> Area:
    """What nextpnr packs ``netlist`` into. It is not placed, so it may have any number of ports."""
    arguments = ["--hx8k", "--package", "ct256", "--json", "top.json", "--pack-only"]

    def make(folder: Path) -> None:
        (folder / "top.json").write_bytes(netlist.path.read_bytes())
        run_tool("nextpnr-ice40", [*arguments, "--report", "report.json"], folder)
        (folder / "top.json").unlink()

    folder = cached("packed", [netlist.path.parent.name, tool_version("nextpnr-ice40")], make)
    used = json.loads((folder / "report.json").read_bytes())["utilization"]
    return Area(used["ICESTORM_LC"]["used"], used["ICESTORM_RAM"]["used"])
