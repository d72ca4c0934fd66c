"""How time, memory and area grow, and what a second run saves."""

import sys
import tempfile
import time
from pathlib import Path

from amaranth import Module, Signal

from backlit.component import Component, In, Out
from backlit.cores import Dimmer
from backlit.frontend import Plan
from backlit_boards.toolchain import area, synthesise
from backlit_sim import Engine, compile_gateware
from backlit_sim.engine.wiring import wire_chip

from ._common import Options, Table, cost_of, example, example_path

# Linux's getrusage() would include the memory of the parent, from before the exec.
_SIMULATE = r"""
import pathlib, re, resource, sys, time
from backlit_design import load_design
design = load_design(sys.argv[1])
bench = design.spec.suite.bench(design.setup)
bench.run(0.05)
began = time.process_time()
bench.run(float(sys.argv[2]))
print(time.process_time() - began)
if sys.platform == "linux":
    print(int(re.search(r"VmHWM:\s*(\d+)", pathlib.Path("/proc/self/status").read_text())[1]) / 1e3)
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
"""


def scenarios(options: Options) -> Table:
    """`backlit sim` with every scenario, twice, from an empty cache"""
    chip, rows = options.chips[0], []
    with tempfile.TemporaryDirectory() as folder:
        cache = Path(folder, "cache")
        command = [
            sys.executable,
            "-m",
            "backlit_cli",
            "sim",
            str(example_path(chip)),
            "-o",
            folder,
        ]
        for name in ("first", "second"):
            before = len(list(cache.glob("*/")))
            cost = cost_of(command, BACKLIT_CACHE=str(cache))
            times = (f"{x:.1f}" for x in (cost.wall_s, cost.cpu_s, cost.cpu_s / cost.wall_s))
            rows.append((f"{chip}, {name} run", *times, len(list(cache.glob("*/"))) - before))
    return Table(("", "Wall time, s", "CPU time, s", "Cores busy", "Things compiled"), rows)


class _Channels(Component):
    """A dimmer with one output, because the engine takes no pin of 48 bits."""

    parity: Signal

    def __init__(self, dimmer: Dimmer) -> None:
        self._dimmer = dimmer
        super().__init__({"duty": In(dimmer.duty.shape()), "parity": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.dimmer = dimmer = self._dimmer
        m.d.comb += [dimmer.duty.eq(vars(self)["duty"]), self.parity.eq(dimmer.on.xor())]
        return m


def _dimmer(channels: int) -> Dimmer:
    return Dimmer(clock_hz=48e6, frequency_hz=152, channels=channels, bits=16)


def _dimmer_ms(channels: int) -> float:
    """CPU time for a million clocks."""
    engine = Engine(compile_gateware(_Channels(_dimmer(channels))), clock_hz=48e6)
    wire_chip(engine, Plan())
    engine.set(**{f"duty{n + 1}": 30000 for n in range(channels)})
    times = []
    for _ in range(5):
        began = time.process_time()
        engine.advance(1_000_000, bucket_clocks=1_000_000)
        times.append(1e3 * (time.process_time() - began))
    return min(times)


def growth(options: Options) -> Table:
    """Ten times the simulated time, and eight times the channels"""
    chip = options.chips[0]
    example(chip).setup.gateware()  # so that neither run has to compile it
    runs = [cost_of([sys.executable, "-c", _SIMULATE, example_path(chip), s]) for s in ("0.1", "1")]
    times, peaks = zip(*(map(float, run.output.split()) for run in runs), strict=True)
    cells = [area(synthesise(_dimmer(n))).logic_cells for n in (6, 48)]
    rows = [
        (name, f"{small:.4g}", f"{large:.4g}", f"{large / small:.2f}")
        for name, (small, large) in (
            (f"{chip} for 0.1 s and 1 s: peak memory, MB", peaks),
            (f"{chip} for 0.1 s and 1 s: CPU time, s", times),
            ("`Dimmer` of 6 and 48 channels: logic cells", cells),
            ("The same: CPU time for a million clocks, ms", map(_dimmer_ms, (6, 48))),
        )
    ]
    return Table(("", "Small", "Large", "Ratio"), rows)
