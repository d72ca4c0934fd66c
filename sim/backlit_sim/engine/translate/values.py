"""Amaranth values as C expressions of type ``u64``, signed ones in two's complement."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from amaranth import Const, Signal
from amaranth.hdl import _ast

ast: Any = _ast  # the stubs do not describe the syntax tree

WORD = 64
# The low bits of these depend on the low bits of their operands alone, so they may overflow.
_WRAPPING = ("+", "-", "*", "&", "|", "^")
_BITWISE = ("&", "|", "^", "~")
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")

Span = tuple[int, int, Callable[[int, int], str]]
"""Part of a value: its offset, its width, and a reader of its own bits from one to another."""


class Untranslatable(Exception):
    """The design uses something that only a general simulator handles."""


def literal(number: int) -> str:
    return f"{number % (1 << WORD)}ull"


def field(word: str, start: int, width: int, *, of: int) -> str:
    """``width`` bits from ``start`` of a word that has nothing above its lowest ``of`` bits."""
    word = f"({word}>>{start})" if start else word
    return word if start + width >= of else f"({word}&{literal((1 << width) - 1)})"


def _gather(parts: Iterable[Span], start: int, stop: int) -> str:
    """Bits ``start`` to ``stop`` of ``parts``."""
    terms = []
    for offset, width, read in parts:
        low, high = max(start, offset), min(stop, offset + width)
        if low < high:
            term = read(low - offset, high - offset)
            terms.append(f"({term}<<{low - start})" if low > start else term)
    return f"({'|'.join(terms)})"


def _origin(value: Any, bit: int) -> tuple[Any, int]:
    """The value, and the bit of it, that slices and concatenations only pass on as ``bit``."""
    if isinstance(value, ast.Slice):
        return _origin(value.value, value.start + bit)
    if isinstance(value, ast.Concat):
        for part in value.parts:
            if bit < len(part):
                return _origin(part, bit)
            bit -= len(part)
    return value, bit


class Expressions:
    """``pieces`` gives the variables that hold a signal."""

    def __init__(self, pieces: Callable[[Signal], Sequence[Span]]) -> None:
        self._pieces = pieces

    def bits(self, value: Any, start: int, stop: int) -> str:
        """Bits ``start`` to ``stop`` of ``value``, unsigned. Past its end it is extended."""
        size, width = len(value), stop - start
        if width > WORD:
            raise Untranslatable(f"an operand of {width} bits")
        if not width or (start >= size and not value.shape().signed):
            return "0ull"
        if isinstance(value, Const):
            return literal(value.value >> start & (1 << width) - 1)
        if stop > size and not value.shape().signed:
            return self.bits(value, start, size)
        if stop > size > WORD:
            return self.bits(ast.Cat(value, value[-1].replicate(stop - size)), start, stop)
        if stop > size:
            start = min(start, size - 1)
            return field(f"(u64)((i64){self.number(value)}>>{start})", 0, width, of=WORD)

        if isinstance(value, Signal):
            return _gather(self._pieces(value), start, stop)
        if isinstance(value, ast.Slice):
            return self.bits(value.value, value.start + start, value.start + stop)
        if isinstance(value, ast.Concat):
            if size > 1 and all(part is value.parts[0] and len(part) == 1 for part in value.parts):
                return field(f"(-{self.bits(value.parts[0], 0, 1)})", 0, width, of=WORD + 1)
            parts, offset = [], 0
            for part in value.parts:
                parts.append((offset, len(part), lambda a, b, p=part: self.bits(p, a, b)))
                offset += len(part)
            return _gather(parts, start, stop)
        if isinstance(value, ast.SwitchValue):
            arms = (
                f"{self.matches(value.test, patterns)}?{self.bits(arm, start, stop)}:"
                for patterns, arm in value.cases
            )
            return f"({''.join(arms)}0ull)"
        if isinstance(value, ast.Part):
            return self._part(value, start, stop)
        if not isinstance(value, ast.Operator):
            raise Untranslatable(type(value).__name__)
        if value.operator in ("u", "s"):
            return self.bits(value.operands[0], start, stop)
        if value.operator in _BITWISE:
            operands = [self.bits(operand, start, stop) for operand in value.operands]
            if value.operator == "~":
                operands.append(literal((1 << width) - 1))
            return f"({value.operator.replace('~', '^').join(operands)})"
        if stop > WORD:
            raise Untranslatable(f"arithmetic of {stop} bits")
        exact = size if not value.shape().signed and size < WORD else WORD
        return field(self._arithmetic(value), start, width, of=exact)

    def number(self, value: Any) -> str:
        """The lowest word of ``value``, extended to fill it."""
        size = len(value)
        if isinstance(value, Const):
            return literal(value.value)
        if isinstance(value, ast.Operator) and value.operator in ("+", "-", "*"):
            return self._arithmetic(value)
        word = self.bits(value, 0, min(size, WORD))
        if value.shape().signed and size < WORD:
            return f"(u64)((i64)({word}<<{WORD - size})>>{WORD - size})"
        return word

    def matches(self, test: Any, patterns: Sequence[str] | None) -> str:
        """Whether ``test`` fits any of ``patterns``; None is the default case."""
        options = []
        for pattern in ("",) if patterns is None else patterns:
            wanted = [(n, int(digit)) for n, digit in enumerate(pattern[::-1]) if digit in "01"]
            options.append("&&".join(self._tests(test, wanted)) or "1")
        return f"({'||'.join(f'({option})' for option in options) or '0'})"

    def _tests(self, value: Any, wanted: Sequence[tuple[int, int]]) -> Iterator[str]:
        """Conditions for bits of ``value`` to have given levels, a word at a time."""
        sources: dict[int, tuple[Any, list[tuple[int, int]]]] = {}
        for n, level in wanted:
            source, bit = _origin(value, n)
            sources.setdefault(id(source), (source, []))[1].append((bit, level))
        for source, bits in sources.values():
            if len(dict(bits)) < len(set(bits)):
                yield "0"
            elif isinstance(source, Signal):
                yield from self._signal_tests(source, dict(bits))
            else:
                digits = "".join(str(dict(bits).get(n, "-")) for n in range(max(bits)[0] + 1))
                for run in re.finditer(f"[01]{{1,{WORD}}}", digits):
                    yield f"{self.bits(source, *run.span())}=={literal(int(run[0][::-1], 2))}"

    def _signal_tests(self, signal: Signal, levels: Mapping[int, int]) -> Iterator[str]:
        for offset, width, read in self._pieces(signal):
            if own := {n - offset: levels[n] for n in levels if offset <= n < offset + width}:
                low, high = min(own), max(own) + 1
                mask = sum(1 << n - low for n in own)
                goal = sum(level << n - low for n, level in own.items())
                yield f"({read(low, high)}&{literal(mask)})=={literal(goal)}"

    def _whole(self, value: Any) -> str:
        if len(value) >= WORD:
            raise Untranslatable(f"an operand of {len(value)} bits")
        return f"(i64){self.number(value)}"

    def _part(self, part: Any, start: int, stop: int) -> str:
        inner, index = part.value, self._whole(part.offset)
        if len(inner) < WORD:
            shifted = f"(u64)({self._whole(inner)}>>capped({index}*{part.stride}+{start}))"
            return field(shifted, 0, stop - start, of=WORD)
        offsets = range(0, len(inner), part.stride)
        arms = (
            f"{index}=={n}?{self.bits(inner, offset + start, offset + stop)}:"
            for n, offset in enumerate(offsets)
        )
        return f"({''.join(arms)}{self.bits(inner, len(inner), len(inner) + stop - start)})"

    def _arithmetic(self, value: Any) -> str:
        operator, (left, *rest) = value.operator, value.operands
        if not rest:
            if operator == "-":
                return f"(-{self.number(left)})"
            if operator == "r^":
                return f"(u64)__builtin_parityll({self.bits(left, 0, len(left))})"
            if operator == "r&":
                return f"(u64){self.matches(left, ['1' * len(left)])}"
            if operator in ("b", "r|"):
                return f"(u64)!{self.matches(left, ['0' * len(left)])}"
        elif operator in _WRAPPING:
            return f"({self.number(left)}{operator}{self.number(rest[0])})"
        elif operator in _COMPARISONS:
            return f"(u64)({self._whole(left)}{operator}{self._whole(rest[0])})"
        elif operator == ">>":
            return f"(u64)({self._whole(left)}>>capped({self._whole(rest[0])}))"
        elif operator == "<<":
            return f"shifted({self.number(left)},{self._whole(rest[0])})"
        raise Untranslatable(f"the operator {operator}")
