"""Compiles a component to machine code, to be clocked by the engine."""

import contextlib
import ctypes
from dataclasses import dataclass, field
from typing import Any, cast

from amaranth import ClockDomain, Module, Signal

from backlit.component import Component, In, Out
from backlit.pins import pins_of

from .cxxrtl import cxxrtl_library
from .translate import Translation, Untranslatable
from .tuning import Tuner

__all__ = ["Gateware", "Harness", "compile_gateware"]


class Harness(Component):
    """``inner`` with its pins as ports ``i0``, ``i1``, ... and ``o0``, ``o1``, ..., and a ``clk``.

    ``inputs`` and ``outputs`` give the pins' names and widths in that order. With ``reset``, the
    domain's reset is one more input, ``rst``.
    """

    clk: Signal

    def __init__(self, inner: Component, *, reset: bool) -> None:
        self._inner = inner
        self._domain = cast(Any, ClockDomain("sync", reset_less=not reset))  # the stubs are bare
        pins = pins_of(inner)
        self._in = {name: pin.value for name, pin in pins.items() if pin.is_input}
        self._out = {name: pin.value for name, pin in pins.items() if not pin.is_input}
        if reset:
            self._in["rst"] = self._domain.rst
        self.inputs = {name: len(value) for name, value in self._in.items()}
        self.outputs = {name: len(value) for name, value in self._out.items()}
        super().__init__(
            {"clk": In(1)}
            | {f"i{n}": In(width) for n, width in enumerate(self.inputs.values())}
            | {f"o{n}": Out(width) for n, width in enumerate(self.outputs.values())}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.domains.sync = self._domain
        m.submodules.inner = self._inner
        m.d.comb += self._domain.clk.eq(self.clk)
        for n, value in enumerate(self._in.values()):
            m.d.comb += value.eq(getattr(self, f"i{n}"))
        for n, value in enumerate(self._out.values()):
            m.d.comb += getattr(self, f"o{n}").eq(value)
        return m


@dataclass(frozen=True)
class Gateware:
    """Compiled gateware: a library with ``gateware_new``, ``gateware_tick`` and ``gateware_free``,
    and the names and widths of the pins in the order in which ``gateware_tick`` takes them."""

    library: ctypes.CDLL
    inputs: dict[str, int]
    outputs: dict[str, int]
    _tuner: Tuner | None = field(default=None, repr=False, compare=False)

    @property
    def is_translated(self) -> bool:
        """Then its state is plain bytes, which can be copied."""
        return self._tuner is not None

    def fastest_tick(self) -> ctypes.c_void_p:
        """``gateware_tick``, or a faster function that does the same, once there is one."""
        fastest = self._tuner.fastest() if self._tuner else self.library
        return ctypes.cast(fastest.gateware_tick, ctypes.c_void_p)


def compile_gateware(
    component: Component, *, reset: bool = False, cxxrtl: bool = False
) -> Gateware:
    """Compile ``component``, or find it in the cache. ``reset`` gives it an input ``rst``.

    The Amaranth is translated straight into C++. With ``cxxrtl``, and for logic that the
    translator does not take, it goes through Yosys and CXXRTL, which runs several times slower.
    """
    harness = Harness(component, reset=reset)
    if len(harness.inputs) > 128 or len(harness.outputs) > 128:
        raise ValueError("the engine takes at most 128 inputs and 128 outputs")
    if max([*harness.inputs.values(), *harness.outputs.values()]) > 32:
        raise ValueError("the engine takes pins of at most 32 bits")
    inputs = [getattr(harness, f"i{n}") for n in range(len(harness.inputs))]
    outputs = [getattr(harness, f"o{n}") for n in range(len(harness.outputs))]
    if not cxxrtl:
        with contextlib.suppress(Untranslatable):
            tuner = Tuner(Translation(harness, inputs, outputs))
            return Gateware(tuner.first, harness.inputs, harness.outputs, tuner)
    compiled = cxxrtl_library(harness, len(inputs), len(outputs))
    return Gateware(compiled, harness.inputs, harness.outputs)
