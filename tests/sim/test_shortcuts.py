"""What makes the simulation quick changes none of its results."""

import ctypes
import dataclasses
from pathlib import Path

import numpy as np
import pytest

from backlit_design import CHIPS, load_design
from backlit_sim.engine import Engine
from backlit_sim.engine.gateware import Gateware
from backlit_sim.scenarios.suite import Scenario

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.slow
@pytest.mark.parametrize("chip", CHIPS)
def test_the_tuned_program_agrees_with_the_first_through_faults_that_it_was_not_tuned_on(chip):
    design = load_design(EXAMPLES / f"{chip.lower()}.toml")
    suite, setup = design.spec.suite, design.setup
    suite.bench(setup).run(0.07)
    tuned = setup.gateware()
    first = Gateware(tuned.library, tuned.inputs, tuned.outputs)
    assert tuned.fastest_tick().value != ctypes.cast(first.fastest_tick(), ctypes.c_void_p).value

    traces = []
    for gateware in (first, tuned):
        bench = suite.bench(dataclasses.replace(setup, _compiled={(): gateware}))
        usual_v = bench.get("supply_v")
        for change in (
            *({}, {"supply_v": 0}, {"supply_v": usual_v}, {"clock_runs": 0}, {"clock_runs": 1}),
            *({"trip": 1}, {"trip": 0, "restart": 1}, {"restart": 0}, {"adc_frozen": 1}),
        ):
            bench.set(**change)
            bench.run(4e-3)
        traces.append(bench.result.overview.stats)
    np.testing.assert_array_equal(*traces)


def test_scenarios_that_begin_alike_share_the_work_and_end_as_they_would_alone(monkeypatch):
    design = load_design(EXAMPLES / "oz9950.toml")
    suite, setup, ran = design.spec.suite, design.setup, []

    def scenario(before, after):
        def script(bench):
            bench.set(**before)
            bench.run(2e-3)
            bench.set(**after)
            bench.run(1e-3)

        return Scenario(repr((before, after)), "", script)

    scenarios = [
        scenario({}, {}),
        scenario({}, {"open": 1}),
        scenario({}, {"supply_v": 2.5}),
        scenario({"supply_v": 2.5}, {}),
        scenario({"dim_ena": 1.0}, {}),
    ]
    alone = [suite.run(setup, [each])[0].overview.stats for each in scenarios]
    advance = Engine.advance
    monkeypatch.setattr("os.cpu_count", lambda: 1)
    monkeypatch.setattr(
        Engine,
        "advance",
        lambda self, clocks, **rest: ran.append(clocks) or advance(self, clocks, **rest),
    )
    for together, expected in zip(suite.run(setup, scenarios), alone, strict=True):
        np.testing.assert_array_equal(together.overview.stats, expected)
    assert sum(ran) == 48_000 * (3 + 1 + 1 + 3 + 3)
    assert len({stats.tobytes() for stats in alone}) == 5
