"""Samples of a running design: which bits change, and which branches are taken."""

import ctypes
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from .variables import Piece

Reads = Mapping[str, int]
"""Registers and inputs by name, each with a mask of bits."""

BUSY = 0.3  # logic that would wake in this share of clocks is cheaper left awake
QUIET = 0.004  # and logic that wakes less often than this is looked at eight blocks at a time

_SAMPLES, _SAMPLE_CLOCKS = 4096, 509  # a prime, so that no counter keeps step with the samples
_SKIPPED = 2048  # samples, which mostly show the power-up

# For a sample every block is woken, so that each branch that holds is seen to be taken.
SAMPLER = f"""\
struct Sample {{ u8 flips[sizeof(Registers)], taken[sizeof(Design::taken)]; }};
extern "C" {{ Sample gateware_samples[{_SAMPLES}]; u64 gateware_sampled; }}
static void clock_and_sample(Design &d, const u32 *in, u32 *out, int edge) {{
    if (++d.clocks % {_SAMPLE_CLOCKS}) return clock(d, in, out, edge);
    const Registers before = d.now;
    __builtin_memset(d.taken, 0, sizeof d.taken), d.program = 0;
    clock(d, in, out, edge);
    const u64 row = __atomic_fetch_add(&gateware_sampled, 1, __ATOMIC_RELAXED) - {_SKIPPED};
    if (row >= {_SAMPLES}) return;
    for (unsigned n = 0; n < sizeof before; n++)
        gateware_samples[row].flips[n] = ((const u8 *)&before)[n] ^ ((const u8 *)&d.now)[n];
    __builtin_memcpy(gateware_samples[row].taken, d.taken, sizeof d.taken);
}}
"""


def has_sampled(program: ctypes.CDLL) -> bool:
    """Whether a compiled ``program`` with the sampler has run for long enough to give a profile."""
    return ctypes.c_uint64.in_dll(program, "gateware_sampled").value > _SKIPPED + _SAMPLES


class Profile:
    """That of a design that has not run, in which all is taken to happen now and then."""

    def activity(self, reads: Reads, branches: Collection[int] = ()) -> float:
        """The share of clocks in which any of these bits changes, or any such branch is taken."""
        return BUSY / 2

    def of(self, register: Piece) -> float:
        """The share of clocks in which ``register`` changes."""
        return self.activity({register.name: (1 << register.width) - 1})


class SampledProfile(Profile):
    """That of a ``program`` which has run, with these ``registers`` in the order of its state."""

    def __init__(self, program: ctypes.CDLL, registers: Sequence[Piece], branches: int) -> None:
        names, formats = [r.name for r in registers], [f"u{r.size}" for r in registers]
        size = -(-sum(r.size for r in registers) // 32) * 32
        flips: Any = {"names": names, "formats": formats, "itemsize": size}
        sample = np.dtype([("flips", np.dtype(flips)), ("taken", np.bool_, (branches,))])
        raw = (ctypes.c_uint8 * (sample.itemsize * _SAMPLES)).in_dll(program, "gateware_samples")
        self._samples = np.frombuffer(bytes(raw), sample)

    def activity(self, reads: Reads, branches: Collection[int] = ()) -> float:
        active = self._samples["taken"][:, list(branches)].any(axis=1)
        for name, mask in reads.items():
            active |= self._samples["flips"][name] & mask != 0
        return float(active.mean())
