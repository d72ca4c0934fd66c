"""Which tests can see a fault in a file, nearest first.

A step is ``pytest FILE``, ``pytest FILE CHIP`` for those of its tests that name the chip,
``verify CHIP SECTION`` or ``scenario CHIP NAME``. The last two are the pieces of the tests that run
``backlit verify`` and every scenario on the examples.
"""

import ast
import functools
import hashlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from .faults import FOLDERS

# These run the pieces above all at once, or do not simulate the gateware at all.
_NOT_STEPS = ("test_examples.py", "test_verify.py", "test_mutate.py")
# No example has a host, so nothing else runs the logic that a chip has for one.
_HOSTED = "tests/design/host/test_closed_loop.py"


class Ladder:
    """The tests of the tree at ``root``. ``pieces`` gives each chip's verify and scenario steps."""

    def __init__(self, root: Path, pieces: Mapping[str, Sequence[str]]) -> None:
        self._root, self._pieces = root, pieces
        sources = [path for folder in FOLDERS for path in (root / folder).rglob("*.py")]
        self._sources = sorted(path for path in sources if path.name != "__init__.py")
        tests = (root / "tests").rglob("test_*.py")
        self._tests = sorted(path for path in tests if path.name not in _NOT_STEPS)
        self._trees = {p: ast.parse(p.read_bytes()) for p in (*self._sources, *self._tests)}
        self._imports = {
            path: {
                (alias.name, self._module(path, node))
                for node in ast.walk(tree)
                if isinstance(node, ast.ImportFrom)
                for alias in node.names
            }
            for path, tree in self._trees.items()
        }
        self.digest = functools.cache(self._digest)

    def _module(self, user: Path, node: ast.ImportFrom) -> Path:
        """The package, or the file less its suffix, that ``user`` imports from."""
        base = user.parents[node.level - 1] if node.level else self._root / "rtl"
        return base.joinpath(*(node.module or "").split("."))

    def _uses(self, user: Path, source: Path) -> bool:
        """Whether ``user`` imports from ``source``, directly or through a package."""
        defined = {getattr(node, "name", None) for node in self._trees[source].body}
        return any(
            source.with_suffix("") in (module, module / name)
            or (name in defined and module in source.parents)
            for name, module in self._imports[user]
        )

    def _users(self, path: str) -> list[Path]:
        """The file, and then every file of gateware that is built on it."""
        found = [self._root / path]
        for source in found:
            found += [s for s in self._sources if s not in found and self._uses(s, source)]
        return found

    def chips(self, path: str) -> list[str]:
        """The chips that hold the file's logic. The front end is on every board."""
        names = {name for user in self._users(path) for name in (user.parent.name, user.stem)}
        return [chip for chip in self._pieces if chip in names or "/frontend/" in path]

    def _named(self, names: Iterable[str], folder: str) -> list[str]:
        """The tests under ``folder`` that are named after one of ``names``, or in such a folder."""
        stems = {source.stem.strip("_") for source in self._sources}
        found = []
        for name in (name.strip("_") for name in names):
            for test in self._tests:
                path, subject = test.relative_to(self._root), test.stem.removeprefix("test_")
                more = subject.startswith(f"{name}_") and subject not in stems
                if path.is_relative_to(folder) and (name in (subject, test.parent.name) or more):
                    found.append(f"pytest {path.as_posix()}")
        return found

    def tiers(self, path: str) -> list[list[str]]:
        """The file's own tests, those of its users, the datasheets, and then whole boards."""
        source, *users = self._users(path)
        chips, is_front_end = self.chips(path), "/frontend/" in path
        importers = [test.stem[5:] for test in self._tests if self._uses(test, source)]
        pieces = [step for chip in chips for step in self._pieces[chip]]
        # A part of the front end, such as the monitor, may have a folder of tests.
        package = [] if path.rpartition("/")[0] in FOLDERS else [source.parent.name]
        hosted = chips if (self._root / _HOSTED).exists() and not is_front_end else []
        tiers = [
            self._named([source.stem], "tests/rtl") + self._named(package, "tests"),
            self._named([*importers, *(user.stem for user in users)], "tests/rtl"),
            [step for step in pieces if step.startswith("verify") and not is_front_end],
            self._named(["top"] if is_front_end else chips, "tests"),
            [step for step in pieces if step.startswith("scenario")]
            + [f"pytest {_HOSTED} {chip}" for chip in hosted],
        ]
        seen: set[str] = set()
        for tier in tiers:
            tier[:] = [step for step in dict.fromkeys(tier) if step not in seen]
            seen.update(tier)
        return tiers

    def _digest(self, step: str) -> str:
        """Changes when the test behind ``step`` does."""
        kind, target = step.split()[:2]
        part = "conformance" if kind == "verify" else "scenarios"
        named = (self._root / "design/backlit_design/chips").rglob("*.py")
        paths = [p for p in named if {target, part} <= set(p.with_suffix("").parts)]
        texts = [
            p.read_bytes() for p in sorted([self._root / target] if kind == "pytest" else paths)
        ]
        return hashlib.sha256(b"".join(texts)).hexdigest()[:12]
