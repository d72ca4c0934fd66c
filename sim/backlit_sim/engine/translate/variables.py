"""Gives a design's signals their C variables, and writes its statements as C."""

import graphlib
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from amaranth import Signal

from .statements import Logic, Step, Write, writes
from .values import Expressions, Untranslatable, field, literal

PIECE_BITS = 32  # no variable is wider

_WIRE = re.compile(r"\(u64\)(wire\w+)")


class Piece(NamedTuple):
    """Bits of a signal that are always written together, and so share a variable."""

    offset: int
    width: int
    name: str  # `wire7`, `was.r7`, `was.in7`, or the literal value of bits that nothing drives
    init: int

    @property
    def size(self) -> int:
        """The bytes that it takes."""
        return max(8, 1 << (self.width - 1).bit_length()) // 8


Enclose = Callable[[int, str], str]
"""Gets the number of a branch and its C, and returns the C to stand there."""


def _as_it_is(branch: int, code: str) -> str:
    return code


class Variables:
    """Statements read the register ``r7`` as ``was.r7``, and write it to the local ``next_r7``.

    A wire is worked out anew by each block that reads it, and only in the bits that are read. So a
    block depends on no more registers than it must. A branch is ``IF(number, condition)``.
    """

    def __init__(self, logic: Logic, inputs: Sequence[Signal]) -> None:
        self._cuts: dict[int, set[int]] = defaultdict(set)
        self._drivers: dict[int, list[tuple[int, int, str]]] = defaultdict(list)
        for prefix, modules in (("wire", logic.comb), ("was.r", logic.sync)):
            for write in (write for steps in modules for write in writes(steps)):
                self._drive(write.signal, write.start, write.stop, prefix)
        for port in (port for memory in logic.memories for port in memory._read_ports):
            if not isinstance(port._data, Signal):
                raise Untranslatable("a memory read into part of a signal")
            self._drive(port._data, 0, len(port._data), "was.r")
        self._pieces = {
            id(signal): [Piece(0, len(signal), f"was.in{n}", 0)] for n, signal in enumerate(inputs)
        }
        self.made: list[Piece] = []
        self.branches: dict[int, int] = {}  # the number of each case's steps
        self.values = Expressions(
            lambda signal: [(*p[:2], partial(self._read, p)) for p in self.pieces(signal)]
        )
        self._wire_steps: dict[Piece, list[Step]] = defaultdict(list)
        for step in (step for steps in logic.comb for step in steps):
            for piece in self.written([step]):
                self._wire_steps[piece].append(step)
        self._slices: dict[str, tuple[Piece, int, int]] = {}
        self._definitions: dict[str, str] = {}

    def _drive(self, signal: Signal, start: int, stop: int, prefix: str) -> None:
        self._cuts[id(signal)] |= {start, stop}
        self._drivers[id(signal)].append((start, stop, prefix))

    def pieces(self, signal: Signal) -> list[Piece]:
        if id(signal) not in self._pieces:
            found = self._pieces[id(signal)] = []
            bounds = pairwise(sorted(self._cuts[id(signal)] | {0, len(signal)}))
            spans = ((at, end) for first, end in bounds for at in range(first, end, PIECE_BITS))
            for start, end in spans:
                width = min(end - start, PIECE_BITS)
                init = signal.init >> start & (1 << width) - 1
                prefix = next((p for a, b, p in self._drivers[id(signal)] if a <= start < b), None)
                name = f"{prefix}{len(self.made)}" if prefix else literal(init)
                found.append(Piece(start, width, name, init))
                if prefix:
                    self.made.append(found[-1])
        return self._pieces[id(signal)]

    def _targets(self, write: Write) -> list[Piece]:
        return [p for p in self.pieces(write.signal) if write.start <= p.offset < write.stop]

    def written(self, steps: Sequence[Step]) -> list[Piece]:
        """The pieces that ``steps`` may write, each once."""
        return list({piece: None for write in writes(steps) for piece in self._targets(write)})

    def _read(self, piece: Piece, start: int, stop: int) -> str:
        if piece.name.startswith("was."):
            macro = "TOP" if stop == piece.width else "BITS"
            return f"{macro}({piece.name},{start},{stop - start})"
        if not piece.name.startswith("wire"):
            return field(f"(u64){piece.name}", start, stop - start, of=piece.width)
        name = f"{piece.name}_{start}_{stop}"
        self._slices[name] = piece, start, stop
        return f"(u64){name}"

    def _source(self, write: Write, piece: Piece, start: int, stop: int) -> str:
        first = write.offset + piece.offset - write.start
        return self.values.bits(write.source, first + start, first + stop)

    def _code(
        self, steps: Sequence[Step], assign: Callable[[Write, Piece], str], enclose: Enclose
    ) -> str:
        lines = []
        for step in steps:
            if isinstance(step, Write):
                lines += [assign(step, piece) for piece in self._targets(step)]
                continue
            bodies = [self._code(body, assign, enclose) for _, body in step.cases]
            while bodies and not bodies[-1]:
                bodies.pop()
            arms = []
            for (patterns, case), body in zip(step.cases, bodies, strict=False):
                number = self.branches.setdefault(id(case), len(self.branches))
                test = self.values.matches(step.test, patterns)
                arms.append(f"IF({number},{test}){{\n{enclose(number, body)}}}\n")
            lines.append("else ".join(arms))
        return "".join(lines)

    def clocked(
        self, steps: Sequence[Step], only: Collection[Piece], enclose: Enclose = _as_it_is
    ) -> str:
        """C for what ``steps`` do to the registers in ``only``."""

        def assign(write: Write, piece: Piece) -> str:
            if piece not in only:
                return ""
            return f"{next_name(piece)}={self._source(write, piece, 0, piece.width)};\n"

        return self._code(steps, assign, enclose)

    def _definition(self, name: str) -> str:
        if name not in self._definitions:
            wire, start, stop = self._slices[name]

            def assign(write: Write, piece: Piece) -> str:
                return f"{name}={self._source(write, wire, start, stop)};" if piece == wire else ""

            init = wire.init >> start & (1 << stop - start) - 1
            code = self._code(self._wire_steps[wire], assign, _as_it_is)
            self._definitions[name] = f"u64 {name}={init};{code}\n"
        return self._definitions[name]

    def with_wires(self, code: str) -> str:
        """``code``, after the definitions of all the wires that it needs."""
        reads: dict[str, list[str]] = {}
        wanted = _WIRE.findall(code)
        for name in wanted:
            if name not in reads:
                reads[name] = _WIRE.findall(self._definition(name))
                wanted += reads[name]
        try:
            order = graphlib.TopologicalSorter(reads).static_order()
            return "".join(map(self._definition, order)) + code
        except graphlib.CycleError:
            raise Untranslatable("a signal that depends on itself") from None

    def whole(self, value: Any) -> str:
        """A C expression for all of ``value``."""
        return self.values.bits(value, 0, len(value))


def next_name(register: Piece) -> str:
    """The local variable in which a block works out the next value of ``register``."""
    return register.name.replace("was.", "next_")
