"""The area of each chip, and the timing of each board top."""

import contextlib
import json
import re
import tempfile
from pathlib import Path

from backlit.component import Component
from backlit_boards.bitstream import lay_out
from backlit_boards.toolchain import BuildError, Layout, Unplaced, area, synthesise
from backlit_design import Design, load_design
from backlit_design.hardware import check_hardware
from backlit_runner import cached, run_tool, to_verilog, tool_version
from tools.constraints import designs

from ._common import Options, Table, example, example_path, seeds_note, spread_mhz

HX8K_MHZ = 96
_LAST_SEED = 40  # a seed that finds no place on a full device gives way to the next


def chip_areas(options: Options) -> Table:
    """Each chip as exported from its example"""
    rows = [(chip, *area(synthesise(example(chip).exported()))) for chip in options.chips]
    return Table(("Chip", "Logic cells", "Block RAMs"), rows)


def ecp5_cells(component: Component) -> dict[str, int]:
    """The cells, by type, that Yosys maps the exported Verilog of ``component`` to on an ECP5."""
    source = to_verilog(component, name="top")
    script = "read_verilog top.v; synth_ecp5 -top top; check -assert; tee -o stat.json stat -json"

    def make(folder: Path) -> None:
        (folder / "top.v").write_text(source, encoding="utf-8")
        run_tool("yosys", ["-q", "-p", script], folder)

    folder = cached("ecp5", [source, script, tool_version("yosys")], make)
    return dict(json.loads((folder / "stat.json").read_bytes())["design"]["num_cells_by_type"])


def ecp5(options: Options) -> Table:
    """An export synthesised for the ECP5"""
    chip = options.chips[0]
    cells = ecp5_cells(example(chip).exported())
    kinds = sorted(kind for kind in cells if kind != "$scopeinfo")
    return Table(("Chip", *kinds), [(chip, *(cells[kind] for kind in kinds))])


def _layouts(design: Design, options: Options) -> list[Layout]:
    pinout = check_hardware(design).pinout
    layouts: list[Layout] = []
    for seed in range(options.seeds[0], _LAST_SEED):
        with contextlib.suppress(Unplaced):
            layouts.append(lay_out(design.top(), pinout, seed=seed))
        if len(layouts) == len(options.seeds):
            return layouts
    raise BuildError("too few seeds place it")


def timing(tops: dict[str, Design], options: Options) -> Table:
    rows: list[tuple[object, ...]] = []
    for chip, design in tops.items():
        try:
            layouts = _layouts(design, options)
        except BuildError:
            rows.append((chip, "does not fit", "", ""))
            continue
        size = layouts[0].logic_cells, layouts[0].block_rams
        rows.append((chip, *size, spread_mhz(layouts)))
    columns = ("Board top", "Logic cells", "Block RAMs", "MHz")
    return Table(columns, rows, seeds_note(options))


def up5k(options: Options) -> Table:
    """Each board top on the iCEBreaker's UP5K"""
    return timing({chip: example(chip) for chip in options.chips}, options)


def _example_with(chip: str, key: str, value: str, board: str | None = None) -> Design:
    text = re.sub(rf"(?m)^{key}\b.*", "", example_path(chip).read_text(encoding="utf-8"))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "design.toml")
        path.write_text(f"{key} = {value}\n{text}", encoding="utf-8")
        return load_design(path, board=board)


def hx8k(options: Options) -> Table:
    """Each board top on the HX8K, built for 96 MHz"""
    clock = f'"{HX8K_MHZ}MHz"'
    tops = {chip: _example_with(chip, "clock", clock, "ice40_hx8k_b_evn") for chip in options.chips}
    return timing(tops, options)


def monitor(options: Options) -> Table:
    """The logic cells that the monitor adds to each board top"""
    rows = []
    for chip in options.chips:
        tops = (_example_with(chip, "monitor", value).top() for value in ("false", "true"))
        bare, whole = (area(synthesise(top)).logic_cells for top in tops)
        rows.append((chip, bare, whole, whole - bare))
    return Table(("Board top", "Without", "With", "The monitor"), rows)


def hx1k(options: Options) -> Table:
    """The board tops that fit the iCEstick's HX1K, which has no room for the monitor"""
    named = {each.spec.name: each for each in designs() if each.board == "icestick"}
    return timing({chip: named[chip] for chip in options.chips if chip in named}, options)


def trip(options: Options) -> Table:
    """From the trip pin to the gate pins on the UP5K, with no clock"""
    rows = []
    for chip in options.chips:
        delays = [layout.timing.pin_to_pin_s for layout in _layouts(example(chip), options)]
        worst_ns = 1e9 * max(float("inf") if delay is None else delay for delay in delays)
        rows.append((chip, f"{worst_ns:.1f}"))
    columns = ("Board top", "Worst seed, ns")
    return Table(columns, rows, seeds_note(options))
