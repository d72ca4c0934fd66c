"""Closed-loop clocks a second: the engine, Verilator and cocotb, on one top and one stage."""

import contextlib
import dataclasses
import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from backlit import ToolError
from backlit_design import Design
from backlit_sim import Bench, Setup
from backlit_sim.cocotb import run
from backlit_sim.engine.gateware import Gateware
from backlit_sim.equivalence.verilated import compile_verilated

from ._common import Options, Table, example
from .cocotb_loop import Bundled

SETTLE_S, STRETCH_S, STRETCHES = 0.1, 0.02, 5


class _VerilatedSetup(Setup):
    def gateware(self, **options: float) -> Gateware:
        return compile_verilated(self.top(**options))


def _race(design: Design) -> list[float]:
    """The engine's rate and Verilator's. They take turns, so that both meet the same machine."""
    setup = design.setup
    fields = {field.name: getattr(setup, field.name) for field in dataclasses.fields(setup)}
    benches = [design.spec.suite.bench(each) for each in (setup, _VerilatedSetup(**fields))]
    for bench in benches:
        bench.run(SETTLE_S)
        bench.run(STRETCH_S)  # the engine tunes its program between runs
    stretches = [[_cpu_s(bench) for bench in benches] for _ in range(STRETCHES)]
    ours, theirs = ([bench.get(net) for net in bench.nets] for bench in benches)
    if ours != theirs:
        raise ToolError(f"the engine and Verilator disagree on the {design.spec.name}")
    gate = design.plan.gates[0].pin
    if not len(benches[0].run(STRETCH_S, edges=[gate]).edges[gate].rises):
        raise ToolError(f"the {design.spec.name} is not switching, so its speed says nothing")
    return [STRETCH_S * design.clock_hz / min(times) for times in zip(*stretches, strict=True)]


def _cpu_s(bench: Bench) -> float:
    began = time.process_time()
    bench.run(STRETCH_S)
    return time.process_time() - began


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """Keeps a child process's log out of the tables."""
    saved = os.dup(1)
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def _cocotb(design: Design) -> float:
    with tempfile.TemporaryDirectory() as folder, _quiet():
        result = Path(folder, "rate")
        settings = {"design": str(design.path), "result": str(result)}
        tests = Path(__file__).with_name("cocotb_loop.py")
        run(Bundled(design.top()), tests, settings=settings, simulator="verilator")
        return float(result.read_text())


def closed_loop(options: Options) -> Table:
    """Million closed-loop clocks a second of CPU time"""
    rows = []
    for chip in options.chips:
        design = example(chip)
        (engine, verilator), cocotb = _race(design), _cocotb(design)
        ratios = engine / verilator, engine / cocotb
        rates = (f"{rate / 1e6:.3g}" for rate in (engine, verilator, cocotb))
        rows.append((chip, *rates, f"{ratios[0]:.2f}", f"{ratios[1]:.0f}"))
    columns = ("Chip", "Engine", "Verilator", "cocotb", "Times Verilator", "Times cocotb")
    return Table(columns, rows)
