"""The Python face of cpp/engine.cpp: gateware, front end and stage, clocked together."""

import ctypes
import dataclasses
import functools
import hashlib
import weakref
from collections.abc import Sequence
from ctypes import c_char_p, c_double, c_int64, c_void_p
from importlib import resources
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from backlit.stages import CCFLStage, Stage

from .compiler import library
from .gateware import Gateware
from .trace import Edges, Trace

__all__ = ["Engine", "Until", "above", "below"]

_EDGE = np.dtype([("clock", np.int64), ("net", np.int32), ("rising", np.int32)])
_MOST_EDGES = 1 << 20  # in one run


class Until(NamedTuple):
    """A condition that ends a run early."""

    net: str
    level: float
    is_above: bool


def above(net: str, level: float = 0.5) -> Until:
    """Stop after the first clock in which ``net`` is above ``level``."""
    return Until(net, level, True)


def below(net: str, level: float = 0.5) -> Until:
    """Stop after the first clock in which ``net`` is at or below ``level``."""
    return Until(net, level, False)


class _Job(ctypes.Structure):
    _fields_ = (
        ("clocks", c_int64),
        ("bucket_clocks", c_int64),
        ("buckets", c_void_p),
        ("until_net", c_int64),
        ("until_above", c_int64),
        ("until_level", c_double),
        ("watched", c_void_p),
        ("watched_count", c_int64),
        ("edges", c_void_p),
        ("edge_room", c_int64),
        ("edge_count", c_int64),
        ("pins", c_void_p),
        ("input_count", c_int64),
        ("output_count", c_int64),
        ("reached", c_int64),
    )


def _shape(stage: Stage | None) -> tuple[str, ...]:
    """The compiler's options for those values of ``stage`` that change its nets."""
    if isinstance(stage, CCFLStage) and (stage.lamps > 1 or stage.ballast_farad):
        return f"-DLAMPS={stage.lamps}", f"-DBALLAST={int(stage.ballast_farad > 0)}"
    return ()


@functools.cache
def _engine_library(model: str, shape: tuple[str, ...] = ()) -> ctypes.CDLL:
    root = resources.files(__package__) / "cpp"
    sources = {file.name: file.read_text("utf-8") for file in root.iterdir() if file.is_file()}
    sources |= {f"stages/{f.name}": f.read_text("utf-8") for f in (root / "stages").iterdir()}
    if f"stages/{model}.h" not in sources:
        raise ValueError(f"there is no stage model {model!r}")
    # Hidden, the stage's and the front end's functions can be inlined or called directly.
    arguments = [
        "-O3",
        "-fvisibility-inlines-hidden",
        f'-DSTAGE_HEADER="stages/{model}.h"',
        *shape,
        "engine.cpp",
    ]
    engine = library("stage", dict(sorted(sources.items())), arguments)
    for name, result, takes in (
        ("engine_new", c_void_p, [c_double, c_int64]),
        ("engine_save", c_void_p, [c_void_p]),
        ("engine_nets", ctypes.POINTER(c_double), [c_void_p]),
        ("engine_inputs", ctypes.POINTER(ctypes.c_uint32), [c_void_p]),
        ("engine_outputs", ctypes.POINTER(ctypes.c_uint32), [c_void_p]),
        ("engine_run", c_int64, [c_void_p] * 4),
        ("engine_net_name", c_char_p, [c_void_p, c_int64]),
        ("engine_add_net", c_int64, [c_void_p, c_char_p]),
        ("engine_parameter", ctypes.POINTER(c_double), [c_void_p, c_char_p]),
    ):
        function = getattr(engine, name)
        function.restype, function.argtypes = result, takes
    return engine


class Moment:
    """An engine's whole state, from which one with the same :attr:`Engine.history` can go on."""

    def __init__(self, engine: "Engine") -> None:
        self.clocks, self.gateware = engine.clocks, engine.gateware_state()
        self.models = c_void_p(engine._c.engine_save(engine._engine))
        weakref.finalize(self, engine._c.engine_discard, self.models).atexit = False
        self.history = engine._history.copy()


class Engine:
    """One circuit, from power-up: ``gateware``, and the C++ ``model`` of ``stage``.

    The two meet on named nets, in volts and amperes, with 0 and 1 for logic; nothing is connected
    until a function of :mod:`backlit_sim.wiring` has been called. Parameters are the stage's values
    and faults, and ``clock_runs``, ``adc_noise_lsb``, ``adc_frozen`` and ``configured``. While that
    is 0 the gateware stands still and all its outputs are pulled high, as an iCE40's are.
    """

    def __init__(
        self,
        gateware: Gateware | None,
        *,
        clock_hz: float,
        model: str = "none",
        stage: Stage | None = None,
        seed: int = 1,
    ) -> None:
        self.gateware, self.clock_hz, self.clocks = gateware, clock_hz, 0
        self._c = _engine_library(model, _shape(stage))
        self._history = hashlib.sha256()
        self._note(gateware and gateware.library._name, clock_hz, model, _shape(stage), seed)
        self._engine = c_void_p(self._c.engine_new(1 / clock_hz, seed))
        weakref.finalize(self, self._c.engine_free, self._engine).atexit = False
        self._values = self._c.engine_nets(self._engine)
        self.nets: list[str] = []
        while name := self._c.engine_net_name(self._engine, len(self.nets)):
            self.nets.append(name.decode())

        self._instance = c_void_p()
        if gateware:
            gateware.library.gateware_new.restype = c_void_p
            self._instance = c_void_p(gateware.library.gateware_new())
            weakref.finalize(self, gateware.library.gateware_free, self._instance).atexit = False
        for key, value in dataclasses.asdict(stage).items() if stage else ():
            members = {f"{key}{n}": 1 for n in value} if isinstance(value, tuple) else {key: value}
            self.set(**members)

    @property
    def now_s(self) -> float:
        return self.clocks / self.clock_hz

    @property
    def history(self) -> bytes:
        """A digest of all that has been done to it. Engines that agree in this are in one state."""
        return self._history.digest()

    def _note(self, *what: object) -> None:
        self._history.update(repr(what).encode())

    def go_to(self, moment: Moment) -> None:
        """Take the state that another engine with translated gateware came to from this one."""
        self._c.engine_restore(self._engine, moment.models)
        ctypes.memmove(self._instance, moment.gateware, len(moment.gateware))
        self.clocks, self._history = moment.clocks, moment.history.copy()

    def gateware_state(self) -> bytes:
        """The registers and memories of translated gateware, for another process to go on from."""
        assert self.gateware
        return ctypes.string_at(self._instance, self.gateware.library.gateware_size())

    def net(self, name: str) -> int:
        """The index of a net, which is made if it is new."""
        if name not in self.nets:
            if self._c.engine_add_net(self._engine, name.encode()) < 0:
                raise ValueError(f"the engine has no room for the net {name!r}")
            self.nets.append(name)
            self._note("net", name)
        return self.nets.index(name)

    def call(self, function: str, *numbers: float) -> None:
        """Call one of the engine's functions that take an array of numbers."""
        self._note(function, numbers)
        getattr(self._c, function)(self._engine, (c_double * len(numbers))(*numbers))

    def _parameter(self, name: str) -> "ctypes._Pointer[c_double]":
        self._note("parameter", name)
        place: ctypes._Pointer[c_double] = self._c.engine_parameter(self._engine, name.encode())
        if not place:
            raise KeyError(f"there is no net or parameter {name!r}")
        return place

    def get(self, name: str) -> float:
        """The present value of a net or parameter."""
        if name in self.nets:
            return float(self._values[self.nets.index(name)])
        return float(self._parameter(name)[0])

    def set(self, **values: float) -> None:
        """Set nets and parameters. A pulse generator on a net is removed."""
        self._note("set", values)
        for name, value in values.items():
            if name in self.nets:
                self.pulse(name, 0, 0)
                self._values[self.nets.index(name)] = value
            else:
                self._parameter(name)[0] = value

    def pulse(
        self, net: str, frequency_hz: float, duty: float, *, low: float = 0, high: float = 1
    ) -> None:
        """Drive ``net`` with pulses, starting high. A running generator keeps its phase."""
        self.call("set_pulse", self.nets.index(net), frequency_hz, duty, low, high)

    def inject(self, net: str, samples: ArrayLike = (), sample_clocks: int = 1) -> None:
        """Add a repeating waveform to what the front end senses of ``net``, from the next clock.

        The stage and the traces see the net without it. No ``samples`` end the injection.
        """
        wave = np.asarray(samples, np.float64).ravel()
        if sample_clocks < 1:
            raise ValueError(f"a sample cannot last {sample_clocks!r} clocks")
        numbers = np.concatenate(([self.nets.index(net), sample_clocks, len(wave)], wave))
        self._note("inject", numbers.tobytes())
        self._c.set_injection(self._engine, c_void_p(numbers.ctypes.data))

    def stick(self, pin: str, level: int | None) -> None:
        """Hold an input of the gateware at ``level`` whatever drives it; None frees it."""
        assert self.gateware
        self.call(
            "set_stuck", list(self.gateware.inputs).index(pin), -1 if level is None else level
        )

    def advance(
        self,
        clocks: int,
        *,
        bucket_clocks: int,
        edges: Sequence[str] = (),
        until: Until | None = None,
        pins: NDArray[np.uint32] | None = None,
    ) -> Trace:
        """Run for ``clocks``, or ``until``. ``pins`` gets a row of inputs and outputs a clock."""
        if clocks < 1 or bucket_clocks < 1:
            raise ValueError(f"cannot run {clocks!r} clocks in buckets of {bucket_clocks!r}")
        stats = np.empty((-(-clocks // bucket_clocks), 4, len(self.nets)))
        watched = np.array([self.nets.index(net) for net in dict.fromkeys(edges)], np.int32)
        log = np.empty(min(_MOST_EDGES, clocks * len(watched)), _EDGE)
        job = _Job(clocks, bucket_clocks, stats.ctypes.data, -1)
        job.watched, job.watched_count = watched.ctypes.data, len(watched)
        job.edges, job.edge_room = log.ctypes.data, len(log)
        if until:
            job.until_net = self.nets.index(until.net)
            job.until_level, job.until_above = until.level, until.is_above
        if pins is not None:
            assert self.gateware
            job.input_count, job.output_count = (
                len(self.gateware.inputs),
                len(self.gateware.outputs),
            )
            if pins.shape != (clocks, job.input_count + job.output_count):
                raise ValueError(f"pins has the shape {pins.shape}")
            job.pins = pins.ctypes.data

        self._note("advance", clocks, bucket_clocks, until)
        tick = self.gateware.fastest_tick() if self.gateware else None
        done = self._c.engine_run(self._engine, tick, self._instance, ctypes.byref(job))
        bounds = self.clocks + np.append(np.arange(0, done, bucket_clocks), done)
        self.clocks += done
        if job.edge_count > len(log):
            raise ValueError(f"more than {len(log)} edges in one run; watch a shorter time")
        stats, log = stats[: len(bounds) - 1], log[: job.edge_count]
        stats[:, :2] /= np.diff(bounds)[:, None, None]

        def times(net: str, rising: bool) -> NDArray[np.float64]:
            chosen = (log["net"] == self.nets.index(net)) & (log["rising"] == rising)
            return np.asarray(log["clock"][chosen] / self.clock_hz)

        found = {net: Edges(times(net, True), times(net, False)) for net in edges}
        return Trace(tuple(self.nets), bounds / self.clock_hz, stats, found, bool(job.reached))
