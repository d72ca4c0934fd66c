"""How long a user waits, side by side with the first release on the same machine."""

import os
import pty
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from backlit import ToolError

from ._common import ROOT, Options, Table, cost_of

RELEASE = "0af3529"
_SOURCES = ("rtl", "sim", "boards", "design", "runner", "cli")
_LIST = (
    "from backlit_cli import load_design; "
    "print(*load_design('examples/oz9906.toml').spec.suite.scenarios)"
)
_EDIT = '# inductor_henry = "470uH"', 'inductor_henry = "560uH"'
_VERDICT = re.compile(rb"pass\b.*start-up")
_TRIES = 9


@contextmanager
def _clone(commit: str) -> Iterator[Path]:
    if not shutil.which("git") or not shutil.which("make"):
        raise ToolError("this benchmark needs git and make")
    with tempfile.TemporaryDirectory() as folder:
        clone = Path(folder, "clone")
        cost_of(["git", "clone", "--quiet", ROOT, clone])
        cost_of(["git", "checkout", "--quiet", commit], clone)
        yield clone


class _Program:
    """The command ``backlit`` of a clone, with an environment and a cache of its own."""

    def __init__(self, clone: Path) -> None:
        self.clone, self.design = clone, clone / "examples/oz9906.toml"
        cost_of(["make", ".venv/.base"], clone, PYTHONPATH="")
        self.python = clone / ".venv/bin/python"
        self.environment = {
            "PYTHONPATH": os.pathsep.join(str(clone / source) for source in _SOURCES),
            "PYTHONDONTWRITEBYTECODE": "",
            "BACKLIT_CACHE": str(clone.parent / "cache"),
        }

    def seconds(self, *arguments: str | Path) -> float:
        command: list[str | Path] = [self.python, "-m", "backlit_cli", *arguments]
        return cost_of(command, self.clone, **self.environment).wall_s

    def scenarios(self) -> list[str]:
        listing = cost_of([self.python, "-c", _LIST], self.clone, **self.environment)
        return [f"--scenario={name}" for name in listing.output.split()]

    def edit(self) -> None:
        text = self.design.read_text(encoding="utf-8")
        if _EDIT[0] not in text:
            raise ToolError(f"the example has no line {_EDIT[0]}")
        self.design.write_text(text.replace(*_EDIT), encoding="utf-8")

    def first_verdict_s(self, scenarios: list[str]) -> float:
        """Until a terminal shows that the first scenario has passed."""
        ours, theirs = pty.openpty()
        began, shown = time.perf_counter(), b""
        with subprocess.Popen(
            [self.python, "-m", "backlit_cli", "run", self.design, *scenarios],
            cwd=self.clone,
            env={**os.environ, **self.environment, "TERM": "xterm"},
            stdout=theirs,
            stderr=theirs,
        ) as child:
            os.close(theirs)
            with suppress(OSError):  # how a terminal ends on Linux
                while not _VERDICT.search(shown) and (more := os.read(ours, 4096)):
                    shown += more
            waited_s = time.perf_counter() - began
            child.kill()
        os.close(ours)
        if not _VERDICT.search(shown):
            raise ToolError(f"no verdict was shown:\n{shown.decode(errors='replace')[-2000:]}")
        return waited_s


def _compared(rows: dict[str, list[float]], unit: str) -> Table:
    cells = [
        (name, f"{old:.3g}", f"{new:.3g}", f"{new / old:.2f}") for name, (old, new) in rows.items()
    ]
    return Table(("", f"{RELEASE}, {unit}", f"Now, {unit}", "Ratio"), cells)


def commands(options: Options) -> Table:
    """The wait for a command on the OZ9906's example"""
    with _clone(RELEASE) as old, _clone("HEAD") as new:
        both = _Program(old), _Program(new)
        chosen = both[0].scenarios()
        rows = {"`run`, with an empty cache": [p.seconds("run", p.design, *chosen) for p in both]}
        for program in both:
            program.edit()
        rows["`run` after a new inductor"] = [p.seconds("run", p.design, *chosen) for p in both]
        rows["The first verdict of that `run` again"] = [p.first_verdict_s(chosen) for p in both]
        for words in (["check", "examples/oz9906.toml"], ["--help"]):
            turns = [[program.seconds(*words) for program in both] for _ in range(_TRIES)]
            rows[f"`{words[0]}`"] = [min(times) for times in zip(*turns, strict=True)]
    return _compared(rows, "s")


def _test_minutes(commit: str) -> float:
    with _clone(commit) as clone:
        caches = {name: str(clone.parent / name) for name in ("BACKLIT_CACHE", "YOWASP_CACHE_DIR")}
        return cost_of(["make", "test"], clone, **caches).wall_s / 60


def test_suite(options: Options) -> Table:
    """The tests, in a fresh clone with empty caches"""
    return _compared({"`make test`": [_test_minutes(RELEASE), _test_minutes("HEAD")]}, "min")
