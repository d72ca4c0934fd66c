"""Prints the benchmarks, and on request writes them into docs/fpga/benchmarks.md and the README."""

import argparse
import os
import platform
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from backlit import ToolError
from backlit_boards.toolchain import BuildError
from backlit_cli.terminal import print_table
from backlit_design.chips import CHIPS
from backlit_design.exporting.bundle import markdown_table

from . import hardware, host, pwm, scaling, speed, waits
from ._common import ROOT, Options, Table
from .headline import headline

PAGE, README = ROOT / "docs/fpga/benchmarks.md", ROOT / "README.md"
ROWS: dict[str, Callable[[Options], Table]] = {
    "pwm": pwm.six_channels,
    "area": hardware.chip_areas,
    "ecp5": hardware.ecp5,
    "up5k": hardware.up5k,
    "hx8k": hardware.hx8k,
    "hx1k": hardware.hx1k,
    "monitor": hardware.monitor,
    "i2c": host.smallest_target,
    "hosted": host.board_tops,
    "trip": hardware.trip,
    "speed": speed.closed_loop,
    "waits": waits.commands,
    "scenarios": scaling.scenarios,
    "growth": scaling.growth,
    "tests": waits.test_suite,
}
_TIMED = ("speed", "waits", "scenarios", "growth", "tests")


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    return f"Measured on {os.cpu_count()} cores of {model[1] if model else platform.machine()}."


def written(page: str, row: str, table: Table) -> str:
    """``page`` with ``table`` between the two markers of ``row``."""
    before, opening, rest = page.partition(f"<!-- {row} -->\n")
    _, closing, after = rest.partition(f"<!-- /{row} -->")
    if not (opening and closing):
        raise ValueError(f"the page has no markers for {row}")
    note = table.note and f"\n{table.note}\n"
    return before + opening + markdown_table(table.columns, table.rows) + note + closing + after


def main(arguments: Sequence[str] | None = None) -> int:
    listing = "\n".join(f"  {name:10} {measure.__doc__}" for name, measure in ROWS.items())
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=f"{__doc__}\n\nrows:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("rows", nargs="*", metavar="ROW", help="default: all but `tests`")
    parser.add_argument("--chip", action="append", type=str.upper, choices=CHIPS)
    parser.add_argument("--seeds", type=int, default=5, choices=range(1, 10), metavar="N")
    parser.add_argument("--write", action="store_true", help="put the tables in the docs")
    asked = parser.parse_args(arguments)
    if strange := [row for row in asked.rows if row not in ROWS]:
        parser.error(f"{strange[0]!r} is not one of {', '.join(ROWS)}")
    if asked.write and asked.chip:
        parser.error("--write needs every chip")

    options, status = Options(asked.chip or CHIPS, range(1, asked.seeds + 1)), 0
    for row in asked.rows or [row for row in ROWS if row != "tests"]:
        try:
            table = ROWS[row](options)
        except (BuildError, ToolError) as error:
            print(f"error: {row}: {error}", file=sys.stderr)
            status = 1
            continue
        table = table._replace(note=machine()) if row in _TIMED else table
        print_table(f"{ROWS[row].__doc__}. {table.note}".strip(), table.columns, table.rows)
        sys.stdout.flush()
        if asked.write:
            page = written(PAGE.read_text("utf-8"), row, table)
            readme = written(README.read_text("utf-8"), "headline", headline(page))
            PAGE.write_text(page, "utf-8")
            README.write_text(readme, "utf-8")
    return status


if __name__ == "__main__":
    sys.exit(main())
