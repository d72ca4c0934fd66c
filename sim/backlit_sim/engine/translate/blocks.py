"""Groups a design's registers into blocks, each of which runs or sleeps as one."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from .profile import BUSY, QUIET, Profile, Reads
from .statements import Logic, Step
from .values import Untranslatable
from .variables import PIECE_BITS, Piece, Variables, next_name

_READ = re.compile(r"(?:BITS|TOP)\((was\.\w+),(\d+),(\d+)\)")
_LIKENESS = 0.3  # registers share a block if they have this share of their sources in common
WOKEN_AGAIN = "/*again*/"  # stands for the statement with which a block wakes itself
_END = "/*end*/"  # of the branch in which it does so
_WAKEFUL = re.compile(f"{re.escape(WOKEN_AGAIN)}.*?{re.escape(_END)}", re.DOTALL)


class Block(NamedTuple):
    """The ``code`` that clocks ``registers``, and the share of clocks in which it has work."""

    registers: Sequence[Piece]
    code: str
    reads: Reads
    activity: float


def _reads(code: str) -> Reads:
    reads: dict[str, int] = {}
    for name, start, width in set(_READ.findall(code)):
        reads[name] = reads.get(name, 0) | ((1 << int(width)) - 1) << int(start)
    return reads


def _block(registers: Sequence[Piece], code: str, profile: Profile) -> Block:
    return Block(registers, code, _reads(code), profile.activity(_reads(code)))


def _dozing(
    variables: Variables, steps: Sequence[Step], registers: Sequence[Piece], profile: Profile
) -> Block:
    """A block that is not woken by the busy bits that it reads only within a branch.

    It stays awake instead for as long as it takes such a branch.
    """
    wakeful = set()

    def reads(code: str) -> Reads:
        return _reads(variables.with_wires(_WAKEFUL.sub("", code)))

    def enclose(branch: int, code: str) -> str:
        if profile.activity(reads(code)) < BUSY:
            return code
        wakeful.add(branch)
        return WOKEN_AGAIN + code.replace(WOKEN_AGAIN, "").replace(_END, "") + _END

    code = variables.clocked(steps, registers, enclose)
    activity = profile.activity(reads(code), wakeful)
    return Block(registers, variables.with_wires(code), reads(code), activity)


def _module_blocks(
    variables: Variables, steps: Sequence[Step], profile: Profile
) -> Iterator[Block]:
    """One module's busy registers together, and others with those that mostly read the same."""

    def block(registers: Sequence[Piece]) -> Block:
        code = variables.with_wires(variables.clocked(steps, registers))
        plain = _block(registers, code, profile)
        if plain.activity < BUSY:
            return plain
        dozing = _dozing(variables, steps, registers, profile)
        return dozing if dozing.activity < BUSY else plain

    busy: list[Piece] = []
    groups: dict[bool, list[tuple[list[Piece], set[str]]]] = {False: [], True: []}
    for register in variables.written(steps):
        alone = block([register])
        if alone.activity >= BUSY:
            busy.append(register)
            continue
        sources, peers = {register.name, *alone.reads}, groups[alone.activity < QUIET]
        likeness = [len(sources & theirs) / len(sources | theirs) for _, theirs in peers]
        if max(likeness, default=0) < _LIKENESS:
            peers.append(([register], sources))
        else:
            members, theirs = peers[likeness.index(max(likeness))]
            members.append(register)
            theirs |= sources
    together = (busy, *(members for members, _ in groups[False] + groups[True]))
    return (block(members) for members in together if members)


def memory_declaration(name: str, memory: Any) -> str:
    width = len(memory._read_ports[0]._data)
    if width > PIECE_BITS or any(len(port._en) > 1 for port in memory._write_ports):
        raise Untranslatable("a wide memory, or one written in parts")
    init = [word % (1 << width) for word in memory._data.init._raw]
    return f"u32 {name}[{memory._data.depth}]={{{','.join(map(str, init))}}};"


def memories_of(logic: Logic) -> dict[str, Any]:
    """The memories that are read, by their names in C."""
    return {f"m{n}": memory for n, memory in enumerate(logic.memories) if memory._read_ports}


def _ports(variables: Variables, name: str, memory: Any, profile: Profile) -> Block:
    whole = variables.whole

    def access(port: Any) -> tuple[str, str]:
        address = whole(port._addr)
        return f"{address}<{memory._data.depth}", f"memories.{name}[{address}]"

    lines, registers = [], []
    for port in memory._read_ports:
        word = "{}?{}:0".format(*access(port))
        for writer in (memory._write_ports[n] for n in port._transparent_for):
            same = f"{whole(writer._en)}&&{whole(writer._addr)}=={whole(port._addr)}"
            word = f"{same}?{whole(writer._data)}:{word}"
        registers.append(variables.pieces(port._data)[0])
        lines.append(f"if({whole(port._en)}){next_name(registers[-1])}={word};\n")
    for port in memory._write_ports:
        inside, place = access(port)
        write = f"{place}={whole(port._data)};{WOKEN_AGAIN}"
        lines.append(f"if({whole(port._en)}&&{inside}){{{write}}}\n")
    return _block(registers, variables.with_wires("".join(lines)), profile)


def blocks_of(logic: Logic, variables: Variables, profile: Profile) -> list[Block]:
    """All of a design's blocks: the busy ones, then those that often wake, then the quiet ones."""
    blocks = [block for steps in logic.sync for block in _module_blocks(variables, steps, profile)]
    blocks += [_ports(variables, *memory, profile) for memory in memories_of(logic).items()]
    return sorted(blocks, key=lambda block: (block.activity < BUSY, block.activity < QUIET))
