"""Writes the C of a design: its state, and a clock in which idle blocks sleep."""

import ctypes
import re
from collections import defaultdict
from collections.abc import Sequence

from amaranth import Signal

from .blocks import WOKEN_AGAIN, Block, blocks_of, memories_of, memory_declaration
from .profile import BUSY, QUIET, SAMPLER, Profile, SampledProfile
from .statements import reduce
from .variables import Piece, Variables, next_name

_BRANCH = re.compile(r"IF\((\d+),")
_SELDOM = 0.1  # a branch that is taken, or passed by, in under this share of clocks

# Registers are read from `was`, a copy made at the start of the clock, and written to `now`.
# A block is `due` in the clock after any bit that it reads has changed. The barrier keeps the
# compiler from loading one block's registers during another, and then spilling them.
# A design's two programs have the same `Design`. All blocks are due when the other one ran last.
_PROGRAM = """\
typedef unsigned char u8; typedef unsigned short u16; typedef unsigned u32;
typedef unsigned long long u64; typedef long long i64;
#define RARELY(condition) if (__builtin_expect(!!(condition), 0))
#define MOSTLY(condition) if (__builtin_expect(!!(condition), 1))
#define IF(number, condition) if ((condition) && (taken[number] = 1))
#define BARRIER asm volatile("" ::: "memory");
#define TOP(word, start, width) ((u64)word >> start)
#define BITS(word, start, width) ((u64)word >> start & (1ull << width) - 1)
static inline int capped(i64 places) {{ return places < 63 ? places : 63; }}
static inline u64 shifted(u64 word, i64 places) {{ return places < 64 ? word << places : 0; }}
struct alignas(32) Registers {{ {registers} }};
struct Memories {{ {memories} }};
union alignas(32) Due {{ u8 block[{most_flags}]; u64 eight[{most_flags} / 8]; }};
struct Design {{
    Registers was, now; Due due, next_due; u32 program, clocks; u8 taken[{branches}];
    Memories memories;
}};
static void clock(Design &d, const u32 *__restrict in,
    u32 *__restrict out, int edge) {{
Registers &was = d.was, &now = d.now; Due &due = d.due, &next_due = d.next_due;
Memories &memories = d.memories; auto &taken = d.taken;
RARELY(d.program != {program}) d.program = {program}, __builtin_memset(&next_due, 1, {flags});
was = now;
for (int n = 0; n < {flags}; n += 32) {{
    typedef u8 Flags __attribute__((vector_size(32), may_alias));
    *(Flags *)&due.block[n] = *(Flags *)&next_due.block[n];
    *(Flags *)&next_due.block[n] = Flags{{}};
}}
BARRIER {inputs}
{{ {outputs} }}
RARELY(!edge) {{ d.program = 0; return; }}
{clocked}
}}
{sampler}
extern "C" void gateware_tick(void *design, const u32 *in, u32 *out, int edge) {{
    {clock}(*static_cast<Design *>(design), in, out, edge);
}}
extern "C" void *gateware_new() {{ return new Design(); }}
extern "C" void gateware_free(void *design) {{ delete static_cast<Design *>(design); }}
extern "C" unsigned long gateware_size() {{ return sizeof(Design); }}
extern "C" void gateware_copy(void *to, const void *from) {{
    *static_cast<Design *>(to) = *static_cast<const Design *>(from);
}}
"""


def _member(piece: Piece) -> str:
    return piece.name.removeprefix("was.")


def _declaration(piece: Piece) -> str:
    return f"{'bool' if piece.width == 1 else f'u{8 * piece.size}'} {_member(piece)}={piece.init};"


def _flags(blocks: int) -> int:
    """Room for the flags of ``blocks``, and for a gap between two kinds, in whole vectors."""
    return (blocks + 8) // 32 * 32 + 32


class _Clock:
    """The statements of one clock. The blocks that sleep are numbered, the quiet ones by eights."""

    def __init__(self, blocks: Sequence[Block], profile: Profile) -> None:
        self._profile = profile
        self._busy = [block for block in blocks if block.activity >= BUSY]
        often = [block for block in blocks if QUIET <= block.activity < BUSY]
        quiet = [block for block in blocks if block.activity < QUIET]
        self._often = dict(enumerate(often))
        self._quiet = dict(enumerate(quiet, -(-len(often) // 8) * 8))
        self.flags = _flags(len(often) + len(quiet))
        self._readers: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for number, block in (self._often | self._quiet).items():
            for name, mask in block.reads.items():
                self._readers[name][mask].append(number)

    def _change(self, piece: Piece, value: str, store: str, due: str) -> str:
        """C that does ``store``, and wakes the readers of the bits in which ``value`` is new."""
        is_busy, lines = self._profile.of(piece) >= BUSY, []
        for mask, numbers in sorted(self._readers[piece.name].items()):
            wake = "".join(f"{due}.block[{n}]=1;" for n in numbers)
            is_sure = mask.bit_count() == piece.width and not is_busy
            lines.append(wake if is_sure else f"RARELY(({value}^{piece.name})&{mask}u){{{wake}}}")
        body = "".join(lines) + store
        return f"{body}\n" if is_busy else f"RARELY({value}!={piece.name}){{{body}}}\n"

    def take_inputs(self, pins: Sequence[Piece]) -> str:
        return "".join(
            self._change(pin, f"in[{n}]", f"{pin.name}=now.{_member(pin)}=in[{n}];", "due")
            for n, pin in enumerate(pins)
        )

    def _run(self, block: Block, number: int | None) -> str:
        again = "" if number is None else f"next_due.block[{number}]=1;"
        before = "".join(f"u64 {next_name(r)}={r.name};" for r in block.registers)
        after = "".join(
            self._change(r, next_name(r), f"now.{_member(r)}={next_name(r)};", "next_due")
            for r in block.registers
        )
        guard = "" if number is None else f"RARELY(due.block[{number}])"
        return f"BARRIER {guard}{{{before}\n{block.code.replace(WOKEN_AGAIN, again)}{after}}}\n"

    def run_blocks(self) -> str:
        eights: dict[int, str] = defaultdict(str)
        for number, block in self._quiet.items():
            eights[number // 8] += self._run(block, number)
        return "".join(
            (
                *(self._run(block, None) for block in self._busy),
                *(self._run(block, number) for number, block in self._often.items()),
                *(f"RARELY(due.eight[{n}]){{\n{code}}}\n" for n, code in eights.items()),
            )
        )


class Translation:
    """A design as C++ with the ``gateware_*`` functions that the engine calls.

    The ``first`` program lets all logic sleep, and takes a profile as it runs. From that comes a
    ``tuned`` one, which does the same in fewer steps. Ports have up to 32 bits.
    """

    def __init__(
        self, elaboratable: object, inputs: Sequence[Signal], outputs: Sequence[Signal]
    ) -> None:
        self._logic = reduce(elaboratable)
        self._variables = variables = Variables(self._logic, inputs)
        self._memories = [memory_declaration(*each) for each in memories_of(self._logic).items()]
        self._pins = [variables.pieces(signal)[0] for signal in inputs]
        shown = "".join(f"out[{n}]={variables.whole(o)};\n" for n, o in enumerate(outputs))
        self._outputs = variables.with_wires(shown)

        blocks = blocks_of(self._logic, variables, Profile())
        made = (piece for piece in variables.made if piece.name.startswith("was."))
        self._registers = sorted((*self._pins, *made), key=lambda piece: -piece.size)
        self._branches = len(variables.branches) + 1
        clock = _Clock(blocks, Profile())
        self.first = self._program(clock, program=1, sampler=SAMPLER, clock="clock_and_sample")

    def _program(self, statements: _Clock, **own: object) -> str:
        return _PROGRAM.format(
            registers="\n".join(map(_declaration, self._registers)),
            memories="\n".join(self._memories),
            most_flags=_flags(len(self._registers)),
            flags=statements.flags,
            branches=self._branches,
            inputs=statements.take_inputs(self._pins),
            outputs=self._outputs,
            clocked=statements.run_blocks(),
            **own,
        )

    def tuned(self, first: ctypes.CDLL) -> str:
        """The program that suits the profile which the compiled ``first`` one has taken."""
        profile = SampledProfile(first, self._registers, self._branches)

        def foretold(branch: re.Match[str]) -> str:
            share = profile.activity({}, [int(branch[1])])
            return "RARELY(" if share < _SELDOM else "MOSTLY(" if share > 1 - _SELDOM else "if("

        clock = _Clock(blocks_of(self._logic, self._variables, profile), profile)
        return _BRANCH.sub(foretold, self._program(clock, program=2, sampler="", clock="clock"))


def translate(elaboratable: object, inputs: Sequence[Signal], outputs: Sequence[Signal]) -> str:
    """The first program of a :class:`Translation`."""
    return Translation(elaboratable, inputs, outputs).first
