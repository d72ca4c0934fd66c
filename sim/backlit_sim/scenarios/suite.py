"""A chip's scenarios, and running them in parallel."""

import inspect
import os
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from backlit.chips import Fault

from ..engine.tap import Tap
from .advice import Advice, advice_on
from .bench import Bench, Setup
from .results import Result
from .shared import SharedStarts

__all__ = ["Control", "NotApplicable", "Panel", "Scenario", "Suite", "Trip"]

Script = Callable[[Bench], None]


def _any_stage(stage: object) -> bool:
    return True


class NotApplicable(Exception):
    """Raised by a scenario that this design cannot run; the message says why."""


class Panel(NamedTuple):
    """Nets that share an axis in the report. With no unit they are logic, and are stacked."""

    title: str
    unit: str
    nets: Sequence[str]


class Control(NamedTuple):
    """An input pin or a fault that scenarios may set, and its level at power-up."""

    unit: str
    level: float
    meaning: str


class Trip(NamedTuple):
    """A protection that is meant to act, and on which string of the reference stage if on one."""

    fault: Fault
    string: int | None = None


@dataclass(frozen=True)
class Scenario:
    """``script`` works a bench and records checks. A strap on a pin in ``needs`` skips it.

    ``trips`` is the first protection that it is meant to set off, if any. One that is drawn at
    random has ``draw``, which gives its script for another seed. A design has it only if it
    ``suits`` the design's stage.
    """

    name: str
    expectation: str
    script: Script
    needs: Sequence[str] = ()
    trips: Trip | None = None
    draw: Callable[[int], Script] | None = None
    suits: Callable[[Any], bool] = _any_stage

    def play(self, bench: Bench) -> None:
        """Run on a bench that has just been powered up, or raise :class:`NotApplicable`."""
        if tied := [pin.upper() for pin in self.needs if pin in bench.setup.straps]:
            raise NotApplicable(f"it needs to change {' and '.join(tied)}, which is strapped")
        self.script(bench)


@dataclass
class Suite:
    """The stage ``model`` of one kind of chip, its inputs, its plots and its scenarios.

    ``advice`` goes to the checks that fail. ``unplotted`` has further nets, which a user's scenario
    may judge and the report leaves out.
    """

    model: str
    controls: Mapping[str, Control]
    panels: Sequence[Panel]
    scenarios: dict[str, Scenario] = field(default_factory=dict)
    advice: list[Advice] = field(default_factory=list)
    unplotted: Sequence[Panel] = ()

    @property
    def units(self) -> dict[str, str]:
        """The unit of each net that the report plots."""
        return {net: panel.unit for panel in self.panels for net in panel.nets}

    @property
    def judged(self) -> dict[str, str]:
        """The unit of each net that a user's scenario may judge."""
        return {net: panel.unit for panel in (*self.panels, *self.unplotted) for net in panel.nets}

    def scenarios_for(self, stage: object) -> dict[str, Scenario]:
        """The scenarios that suit ``stage``."""
        return {name: each for name, each in self.scenarios.items() if each.suits(stage)}

    def scenario(
        self,
        name: str,
        *,
        needs: Sequence[str] = (),
        trips: Trip | None = None,
        suits: Callable[[Any], bool] = _any_stage,
    ) -> Callable[[Script], Script]:
        """A decorator that adds a scenario. The function's docstring says what should happen."""

        def add(script: Script) -> Script:
            expectation = " ".join((inspect.getdoc(script) or "").split())
            self.scenarios[name] = Scenario(name, expectation, script, needs, trips, suits=suits)
            return script

        return add

    def bench(
        self,
        setup: Setup,
        *,
        result: Result | None = None,
        progress: Callable[[float], object] = lambda seconds: None,
        tap: Tap | None = None,
        seed: int = 1,
        shared: SharedStarts | None = None,
    ) -> Bench:
        """A bench for ``setup``, just powered up."""
        levels = {name: control.level for name, control in self.controls.items()}
        return Bench(
            setup,
            model=self.model,
            levels=levels,
            result=result,
            progress=progress,
            tap=tap,
            seed=seed,
            shared=shared,
        )

    def run(
        self,
        setup: Setup,
        scenarios: Sequence[Scenario],
        *,
        progress: Callable[[str, float], object] = lambda name, seconds: None,
        finished: Callable[[Result], object] = lambda result: None,
        tap: Tap | None = None,
    ) -> list[Result]:
        """Run ``scenarios`` on all cores.

        ``progress`` hears of each slice of simulated time, and ``finished`` of each result.
        """
        if tap and len(scenarios) != 1:
            raise ValueError("a tap serves one scenario")
        abandoned = threading.Event()
        shared = SharedStarts() if len(scenarios) > 1 else None

        def run_one(scenario: Scenario) -> Result:
            def report(seconds: float) -> None:
                if abandoned.is_set():
                    raise InterruptedError
                progress(scenario.name, seconds)

            result = Result(scenario.name, scenario.expectation)
            bench = self.bench(setup, result=result, progress=report, tap=tap, shared=shared)
            try:
                scenario.play(bench)
            except NotApplicable as reason:
                return Result(scenario.name, scenario.expectation, skipped=str(reason))
            result.checks[:] = [
                check
                if check.passed
                else replace(check, advice=advice_on(self.advice, scenario.name, check))
                for check in result.checks
            ]
            return result

        # The engine releases the interpreter's lock, so threads run in parallel.
        pool = ThreadPoolExecutor(os.cpu_count())
        try:
            runs = [pool.submit(run_one, scenario) for scenario in scenarios]
            for run in as_completed(runs):
                finished(run.result())
            return [run.result() for run in runs]
        finally:
            abandoned.set()
            pool.shutdown(cancel_futures=True)
