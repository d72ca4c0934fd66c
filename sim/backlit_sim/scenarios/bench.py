"""What a scenario holds in its hands: a running circuit, and a notebook for the findings."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from backlit.component import Component
from backlit.frontend import Plan

from ..engine import Engine, Until
from ..engine.gateware import Gateware, compile_gateware
from ..engine.tap import Tap
from ..engine.trace import Trace
from ..engine.wiring import FrontEndErrors, wire_board
from .results import Chart, Check, Result
from .shared import SharedStarts

__all__ = ["Bench", "Setup"]

_BUCKETS = 500  # in a run, unless it asks for a resolution
_OVERVIEW_BUCKETS = 1000
_SLICE_CLOCKS = 1 << 21  # between looks at the progress bar and the keyboard


@dataclass
class Setup:
    """A design, as scenarios see it.

    ``parts`` are the component values by the chip's keywords, and ``straps`` the levels of tied
    pins, as on their nets. ``top`` makes the board top, passing any keywords on to the chip.
    A copy with another ``stage`` or other ``errors`` shares the compiled gateware.
    """

    clock_hz: float
    parts: Mapping[str, Any]
    straps: Mapping[str, float]
    stage: Any
    plan: Plan
    top: Callable[..., Component]
    errors: FrontEndErrors = field(default_factory=FrontEndErrors, kw_only=True)
    _compiled: dict[object, Gateware] = field(default_factory=dict)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def gateware(self, **options: float) -> Gateware:
        """The compiled board top."""
        key = tuple(sorted(options.items()))
        with self._lock:
            if key not in self._compiled:
                self._compiled[key] = compile_gateware(self.top(**options))
            return self._compiled[key]


class Bench(Engine):
    """The board top, its front end and the stage, just powered up, with inputs at ``levels``.

    It keeps an overview of the whole run in a fixed number of buckets, so memory does not grow
    with simulated time. Findings go to ``result``. ``progress`` is told each slice of time run.
    Benches that are given the same ``shared`` do not repeat the start that they have in common.
    """

    def __init__(
        self,
        setup: Setup,
        *,
        model: str,
        levels: Mapping[str, float],
        result: Result | None = None,
        progress: Callable[[float], object] = lambda seconds: None,
        tap: Tap | None = None,
        seed: int = 1,
        shared: SharedStarts | None = None,
        **options: float,
    ) -> None:
        self.setup = setup
        super().__init__(
            setup.gateware(**options),
            clock_hz=setup.clock_hz,
            model=model,
            stage=setup.stage,
            seed=seed,
        )
        self.result = result or Result("", "")
        self._model, self._levels, self._progress, self._tap = model, levels, progress, tap
        self._shared = shared
        wire_board(self, setup.plan, setup.errors)
        if setup.plan.cathode_farad:
            self.set(front_end_farad=setup.plan.cathode_farad)
        for pin in setup.straps:
            self.net(pin)
        super().set(**{**levels, **setup.straps})

    def variant(self, **options: float) -> "Bench":
        """A second bench, just powered up, whose chip is built with other keywords."""
        return Bench(
            self.setup,
            model=self._model,
            levels=self._levels,
            result=None,
            progress=self._progress,
            tap=None,
            seed=1,
            shared=None,
            **options,
        )

    def set(self, **values: float) -> None:
        """Set nets and parameters. A strapped pin keeps its level, as it would on the board."""
        straps = self.setup.straps
        super().set(**{name: value for name, value in values.items() if name not in straps})

    def run(
        self,
        seconds: float,
        *,
        resolution_s: float | None = None,
        edges: Sequence[str] = (),
        until: Until | None = None,
    ) -> Trace:
        """Run for ``seconds``, or ``until``, in buckets of ``resolution_s``.

        The times at which the nets in ``edges`` cross 0.5 are kept too.
        """
        left = max(1, round(seconds * self.clock_hz))
        if resolution_s is None:
            bucket = -(-left // _BUCKETS)
        else:
            bucket = max(1, round(resolution_s * self.clock_hz))
        slices: list[Trace] = []
        while left and not (slices and slices[-1].reached):
            clocks = min(left, _SLICE_CLOCKS // bucket * bucket or _SLICE_CLOCKS)
            before = self.clocks
            if self._tap:
                slices.append(self._tap.advance(self, clocks, bucket, edges, until))
            elif self._shared:
                slices.append(self._shared.advance(self, clocks, bucket, edges, until))
            else:
                slices.append(self.advance(clocks, bucket_clocks=bucket, edges=edges, until=until))
            left -= self.clocks - before
            self._progress((self.clocks - before) / self.clock_hz)
        trace = Trace.joined(slices)
        overview = Trace.joined([self.result.overview, trace]) if self.result.overview else trace
        crowded = len(overview.stats) > 2 * _OVERVIEW_BUCKETS
        self.result.overview = overview.coarsened(_OVERVIEW_BUCKETS) if crowded else overview
        return trace

    def ramp(self, seconds: float, *, until: Until | None = None, **goals: float) -> Trace:
        """Move nets or parameters to ``goals`` in a straight line of 100 steps."""
        starts = {name: self.get(name) for name in goals}
        steps: list[Trace] = []
        for share in np.linspace(0.01, 1, 100):
            self.set(**{name: a + share * (goals[name] - a) for name, a in starts.items()})
            steps.append(self.run(seconds / 100, resolution_s=seconds / 500, until=until))
            if steps[-1].reached:
                break
        return Trace.joined(steps)

    def detail(self, title: str, seconds: float) -> Trace:
        """Run a short stretch at high resolution, and show it in the report as a close-up."""
        trace = self.run(seconds, resolution_s=seconds / _OVERVIEW_BUCKETS)
        self.result.details[title] = trace
        return trace

    def check(
        self,
        name: str,
        measured: float,
        unit: str,
        *,
        low: float | None = None,
        high: float | None = None,
    ) -> None:
        """Record a measurement, which must lie within the limits if there are any."""
        self.result.checks.append(Check(name, float(measured), unit, low, high))

    def check_near(self, name: str, measured: float, unit: str, goal: float, share: float) -> None:
        """Record a measurement that must be within ``share`` of ``goal``."""
        margin = abs(goal) * share
        self.check(name, measured, unit, low=goal - margin, high=goal + margin)

    def chart(self, chart: Chart) -> None:
        self.result.charts.append(chart)
