"""Lets scenarios that begin alike share the work, up to where they part."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from ..engine import Engine, Until
from ..engine.core import Moment
from ..engine.trace import Trace

_FEWEST_CLOCKS = 10_000  # a shorter run is as quick to repeat
_MOST_BYTES = 4 << 20  # of traces that are kept from each engine


class SharedStarts:
    """Keeps the first runs of some engines, each with the state that it ended in.

    The simulation is deterministic, so an engine with the same history may skip to that state.
    """

    def __init__(self) -> None:
        self._runs: dict[object, tuple[Trace, Moment]] = {}
        self._kept_bytes: WeakKeyDictionary[Engine, int] = WeakKeyDictionary()

    def advance(
        self, engine: Engine, clocks: int, bucket: int, edges: Sequence[str], until: Until | None
    ) -> Trace:
        """As :meth:`Engine.advance`."""
        key = engine.history, clocks, bucket, tuple(edges), until
        if known := self._runs.get(key):
            engine.go_to(known[1])
            return known[0]
        trace = engine.advance(clocks, bucket_clocks=bucket, edges=edges, until=until)
        kept = self._kept_bytes.get(engine, 0)
        can_copy = engine.gateware and engine.gateware.is_translated
        if can_copy and clocks >= _FEWEST_CLOCKS and kept < _MOST_BYTES:
            self._kept_bytes[engine] = kept + trace.stats.nbytes
            self._runs[key] = trace, Moment(engine)
        return trace
