"""Runs steps against the tree that is the current folder, and stops at the first that fails.

It reads a job as JSON, and adds a line of JSON to the job's ``log`` as each step begins and ends.
"""

import functools
import hashlib
import inspect
import json
import os
import sys
import warnings
from pathlib import Path
from typing import Any

import pytest

import backlit

Record = dict[str, Any]


@functools.cache
def _design(chip: str) -> Any:
    from backlit_design import load_design  # here, since a fault may keep it from being imported

    return load_design(Path("examples") / f"{chip}.toml")


@functools.cache
def _specimen(chip: str) -> Any:
    from backlit_sim.conformance import Specimen

    design = _design(chip)
    return Specimen(design.clock_hz, design.parts, design.stage, design.chip)


def pieces() -> Record:
    """Each chip's ``verify`` and ``scenario`` steps."""
    from backlit_design.chips import CHIPS

    steps = {
        chip: [
            f"verify {chip} {procedure.name}"
            for procedure in _design(chip).spec.datasheet.procedures
        ]
        + [f"scenario {chip} {name}" for name in _design(chip).scenarios]
        for chip in map(str.lower, CHIPS)
    }
    return {"value": steps}


def build(part: str, chip: str) -> Record:
    """A hash of the netlist of an example's bare ``chip`` or board ``top``."""
    from backlit.verilog import to_rtlil

    netlist = to_rtlil(getattr(_design(chip), part)(), name="top")
    return {"value": hashlib.sha256(netlist.encode()).hexdigest()}


def verify(chip: str, section: str) -> Record:
    (measured,) = _design(chip).spec.datasheet.verify(_specimen(chip), [section])
    failed = [row.name for row in measured.rows if row.verdict == "fail"]
    return {"failed": f"verify {chip} {section}", "why": failed[0]} if failed else {}


def scenario(chip: str, name: str) -> Record:
    design = _design(chip)
    (result,) = design.spec.suite.run(design.setup, [design.scenarios[name]])
    failed = [check.name for check in result.failures]
    return {"failed": f"scenario {chip} {name}", "why": failed[0]} if failed else {}


def names_chip(test: pytest.Item, chip: str) -> bool:
    """Whether ``chip`` is in a test's name, or in the body of one that takes no chip."""
    assert isinstance(test, pytest.Function)
    body = "" if "chip" in test.fixturenames else inspect.getsource(test.function)
    return chip in f"{test.name} {body}".lower()


def run_pytest(step: str, broken: list[str]) -> Record:
    record: Record = {"failed": f"pytest {step}", "error": True}
    target, chip = (step, "") if "::" in step else step.partition(" ")[::2]

    class Listener:
        def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
            items[:] = [item for item in items if not chip or names_chip(item, chip)]

        def pytest_runtest_makereport(self, item: pytest.Item, call: pytest.CallInfo[None]) -> None:
            if call.excinfo and not call.excinfo.errisinstance(pytest.skip.Exception):
                record["failed"] = f"pytest {item.nodeid}"
                record["error"] = not call.excinfo.errisinstance(AssertionError)

    left_out = [f"--deselect={step[7:]}" for step in broken if step.startswith("pytest ")]
    options = [
        "-xq",
        "--tb=no",
        "--assert=plain",
        "-p",
        "no:cacheprovider",
        "-p",
        "no:xdist",
        *left_out,
    ]
    status = pytest.main([*options, target], plugins=[Listener()])
    if status in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED):
        return {}
    return record


def main() -> None:
    job = json.load(sys.stdin)
    assert Path(backlit.__file__).is_relative_to(Path.cwd()), "this is not the scratch copy"
    warnings.simplefilter("ignore")
    kinds = {"pieces": pieces, "build": build, "verify": verify, "scenario": scenario}
    with Path(job["log"]).open("a", buffering=1, encoding="utf-8") as log:
        for step in job["steps"]:
            print(
                json.dumps({"step": step, "failed": step, "error": True, "why": "crashed"}),
                file=log,
            )
            began_s = sum(os.times()[:4])
            kind, _, rest = step.partition(" ")
            try:
                if kind == "pytest":
                    record = run_pytest(rest, job["broken"])
                else:
                    record = kinds[kind](*rest.split())  # type: ignore[operator]
            except Exception as error:  # as it would fail the test that makes the same call
                record = {
                    "failed": step,
                    "error": True,
                    "why": f"{type(error).__name__}: {error}"[:200],
                }
            record |= {"step": step, "cpu_s": sum(os.times()[:4]) - began_s}
            print(json.dumps(record), file=log)
            if "failed" in record:
                break


if __name__ == "__main__":
    main()
