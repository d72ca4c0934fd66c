"""What the benchmarks share."""

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from backlit import ToolError
from backlit_boards.toolchain import Layout
from backlit_design import Design, load_design

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Options:
    chips: Sequence[str]
    seeds: Sequence[int]


class Table(NamedTuple):
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str = ""


def example_path(chip: str) -> Path:
    return ROOT / "examples" / f"{chip.lower()}.toml"


def example(chip: str) -> Design:
    return load_design(example_path(chip))


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    output: str


def cost_of(command: Sequence[str | Path], folder: Path = ROOT, **environment: str) -> Cost:
    began = time.perf_counter()
    with tempfile.TemporaryFile("w+", encoding="utf-8") as log:
        env = {**os.environ, **environment}
        child = subprocess.Popen(command, cwd=folder, env=env, stdout=log, stderr=log)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        output = log.read()
    if child.returncode != 0:
        raise ToolError(f"{' '.join(map(str, command))} failed:\n{output[-2000:]}")
    return Cost(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, output)


def spread_mhz(layouts: Sequence[Layout]) -> str:
    """The median frequency, and the range over the seeds."""
    each = [layout.timing.fmax_hz / 1e6 for layout in layouts]
    spread = f" ({min(each):.1f} to {max(each):.1f})" if len(each) > 1 else ""
    return f"{statistics.median(each):.1f}{spread}"


def seeds_note(options: Options) -> str:
    return f"Placer seeds: {', '.join(map(str, options.seeds))}."
