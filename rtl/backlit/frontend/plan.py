"""Says how each pin of a chip reaches the power stage.

The board top, the wiring table and the simulated front end are all made from one plan, so they
cannot disagree. Pins are named as by :func:`backlit.pins.pins_of`, and each has a net of the same
name on the stage's side.
"""

import dataclasses
from collections.abc import Collection
from dataclasses import dataclass
from typing import Self

from .adc import frame_clocks, hold_clocks
from .network import RESERVOIR, Network, comparator_network, dac_network, input_network
from .sequencer import TEST_ADDRESS
from .sources import Combined, Difference, Envelope, HighSide, LowSide, Shunt, Sink, Source
from .supply import SupplyInput

__all__ = ["Analog", "Comparator", "Gate", "Indicator", "Level", "Logic", "Plan"]

IO_SUPPLY_V = 3.3
ADC_REFERENCE_V = 4.096  # one count is one millivolt
DRIVER_DELAY_S = 25e-9
COMPARATOR_DELAY_S = 40e-9
SWITCH_FILTER_S = 10e-9  # before a comparator on a switch's current: a spike is gone within 60 ns
BACKSTOP_HOLD_S = 115e-9  # for so long the current must stay above the backstop's level
BACKSTOP_OUTPUT_S = 45e-9  # from then until the trip loop has risen

# Into a comparator's own protection. A shunt's overload lasts only until the pulse is ended.
_PIN_DIODE_A, _PULSED_PIN_DIODE_A = 2e-3, 7e-3
_MOST_FAULT_V = 100.0  # that a buffer's series resistor is chosen for
_SAMPLED_PIN_FARAD = 100e-12  # a limiter, its clamps, and the ADC's pin and sampling capacitor


@dataclass(frozen=True)
class Analog:
    """An input read by the ADC, through a divider and an RC filter of time constant ``filter_s``.

    The chip sees the ADC's code times ``2**shift``, each count standing for ``unit`` on the net.
    ``sampled`` inputs use the chip's ``sense_*`` handshake, indexed in the order of the plan.
    ``source`` is the circuit that makes the net; without one it is a control voltage of the user's.
    A ``precise`` one is regulated at so few millivolts that its buffer must have almost no offset.
    One with a ``rail`` watches that supply of the front end's own.
    """

    pin: str
    meaning: str
    shift: int = 0
    unit: float = 1e-3
    filter_s: float = 10e-6
    sampled: bool = False
    source: Source | None = None
    precise: bool = False
    rail: str = ""

    @property
    def driven(self) -> bool:
        """Whether its source ends in an op amp on the ADC's rail, so that it needs no other, and
        no filter but the ADC's reservoir."""
        return isinstance(self.source, Envelope | Difference | Combined) and self._ratio == 1

    @property
    def network(self) -> Network:
        """The parts between the net and the ADC, and the time constant that they really give."""
        if self.driven:
            return RESERVOIR
        if not self.source:
            return input_network(self._ratio, self.filter_s)
        excess_v = min(self.source.worst_v, _MOST_FAULT_V) - ADC_REFERENCE_V
        least_ohm = 1.02 * excess_v / _PIN_DIODE_A
        return input_network(self._ratio, self.filter_s, self.source.output_ohm, least_ohm)

    @property
    def _ratio(self) -> float:
        return 1e-3 / (self.unit * 2.0**self.shift) / self._volts_per_unit

    @property
    def gain(self) -> float:
        """Volts at the ADC for each unit (usually each volt) on the net, with those parts."""
        return self.network.ratio * self._volts_per_unit

    @property
    def _volts_per_unit(self) -> float:
        return self.source.volts_per_unit if self.source else 1.0


@dataclass(frozen=True)
class Logic:
    """A logic input, wired to an FPGA pin."""

    pin: str
    meaning: str


@dataclass(frozen=True)
class Comparator:
    """An input that is high while ``net`` is above the :class:`Level` named ``level``.

    ``source`` is the circuit that makes the net, where no :class:`Analog` has said so.
    ``filter_s`` is the time constant wanted before it; see :meth:`Plan.filter_of`.
    """

    pin: str
    meaning: str
    net: str
    level: str
    source: Source | None = None
    filter_s: float = 47e-9


@dataclass(frozen=True)
class Level:
    """An output value, made by a one-pin DAC and an RC filter of time constant ``filter_s``.

    ``full_scale`` counts, each standing for ``unit`` on the net, hold the pin high. A net that
    is not in volts has ``volts_per_unit``: for amperes, the ohms of the resistor that senses them.
    A ``referenced`` one is buffered on the ADC's reference, so the FPGA's rail does not scale it.
    """

    pin: str
    meaning: str
    full_scale: int = round(1000 * IO_SUPPLY_V)
    unit: float = 1e-3
    filter_s: float = 10e-6
    volts_per_unit: float = 1.0
    referenced: bool = False

    @property
    def supply_v(self) -> float:
        """What drives the network while the pin is high."""
        return ADC_REFERENCE_V if self.referenced else IO_SUPPLY_V

    @property
    def network(self) -> Network:
        """The parts between the pin and the net, and the time constant that they really give."""
        ratio = self.full_scale * self.unit * self.volts_per_unit / self.supply_v
        return dac_network(ratio, self.filter_s)

    @property
    def highest(self) -> float:
        """What those parts put on the net, in its unit, while the pin is high."""
        return self.network.ratio * self.supply_v / self.volts_per_unit


@dataclass(frozen=True)
class Gate:
    """An output that works ``switch``, through the guard and a driver."""

    pin: str
    meaning: str
    active_low: bool = False
    max_on_s: float | None = None
    switch: LowSide | HighSide | Sink = dataclasses.field(default_factory=LowSide)


@dataclass(frozen=True)
class Indicator:
    """A logic output that works no switch."""

    pin: str
    meaning: str
    open_drain: bool = False


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A chip's front end. ``exclusive`` names pairs of gates that must be ``dead_s`` apart.

    ``drive_v`` is the supply of the gate drivers. ``backstop`` is a comparator's net and a level in
    its unit, above which a second comparator raises ``trip`` without help from the gateware.
    ``supply`` is sensed only where the ``analog`` inputs leave a channel spare, unless it is
    ``assured`` of one.
    """

    analog: tuple[Analog, ...] = ()
    logic: tuple[Logic, ...] = ()
    comparators: tuple[Comparator, ...] = ()
    levels: tuple[Level, ...] = ()
    gates: tuple[Gate, ...] = ()
    indicators: tuple[Indicator, ...] = ()
    exclusive: tuple[tuple[str, str], ...] = ()
    dead_s: float = 0.0
    drive_v: float = 10.0
    backstop: tuple[str, float] | None = None
    supply: SupplyInput | None = None

    def without(self, straps: Collection[str]) -> Self:
        """The plan when the inputs in ``straps`` are tied inside the FPGA.

        A comparator on a tied input goes with it, and so does a level that only it used.
        """
        comparators = tuple(entry for entry in self.comparators if entry.net not in straps)
        idle = {entry.level for entry in self.comparators} - {entry.level for entry in comparators}
        return dataclasses.replace(
            self,
            analog=tuple(entry for entry in self.analog if entry.pin not in straps),
            logic=tuple(entry for entry in self.logic if entry.pin not in straps),
            comparators=comparators,
            levels=tuple(entry for entry in self.levels if entry.pin not in idle),
        )

    def source_of(self, comparator: Comparator) -> Source | None:
        """The circuit that makes the net which ``comparator`` watches."""
        sources = {entry.pin: entry.source for entry in self.analog}
        return comparator.source or sources.get(comparator.net)

    def filter_of(self, comparator: Comparator) -> Network:
        """The parts before ``comparator``, and the time constant that they really give."""
        source = self.source_of(comparator)
        excess_v = (source.worst_v if source else 2 * ADC_REFERENCE_V) - IO_SUPPLY_V
        most_a = _PULSED_PIN_DIODE_A if isinstance(source, Shunt) else _PIN_DIODE_A
        return comparator_network(comparator.filter_s, excess_v / most_a)

    @property
    def cathode_farad(self) -> float:
        """What the front end puts on a string's cathode: its sink, and the input that samples it.

        It is 0 where there are no sinks.
        """
        sinks = [gate.switch.farad for gate in self.gates if isinstance(gate.switch, Sink)]
        filters = [entry.network.farad for entry in self.analog if entry.sampled]
        return max(sinks) + max(filters, default=0.0) + _SAMPLED_PIN_FARAD if sinks else 0.0

    @property
    def channels(self) -> dict[str, tuple[int, int]]:
        """The converter and address of each analog input.

        Where more than one converter is needed, sampled inputs fill the first, and scanned inputs
        lie side by side so that one frame reads several.
        """
        sampled = [entry.pin for entry in self.analog if entry.sampled]
        scanned = [entry.pin for entry in self.analog if not entry.sampled]
        places = [(c, address) for c in range(self.converters) for address in range(TEST_ADDRESS)]
        rest = sorted(places[len(sampled) :], key=lambda place: place[::-1])
        return dict(zip(sampled + scanned, places[: len(sampled)] + rest, strict=False))

    @property
    def supply_channel(self) -> tuple[int, int] | None:
        """Where the supply is sensed, if it is: best at an address that is scanned anyway."""
        channels = self.channels
        scanned = {channels[entry.pin][1] for entry in self.analog if not entry.sampled}
        places = [(c, address) for c in range(self.converters) for address in range(TEST_ADDRESS)]
        spare = [place for place in places if self.supply and place not in channels.values()]
        return min(spare, key=lambda place: place[1] not in scanned, default=None)

    def scan_s(self, clock_hz: float) -> float:
        """How often each scanned input is read, while no sample is asked for."""
        places = [self.channels[entry.pin] for entry in self.analog if not entry.sampled]
        addresses = {place[1] for place in [*places, self.supply_channel] if place}
        return (len(addresses) + 1) * (frame_clocks(clock_hz) + 2) / clock_hz  # and the self-test

    @property
    def converters(self) -> int:
        """How many ADCs the inputs need."""
        inputs = len(self.analog) + bool(self.supply and self.supply.assured)
        return max(1, -(-inputs // TEST_ADDRESS))


def sense_lead_s(clock_hz: float, filter_s: float) -> float:
    """How long before the moment that it wants, at its gate port, a chip must strobe for a sample.

    The ADC holds late, but the guard, the driver and the filter make the signal late as well.
    """
    # The sequencer's clock of latency is matched by the guard's.
    return hold_clocks(clock_hz) / clock_hz - DRIVER_DELAY_S - filter_s


def comparator_lag_s(clock_hz: float) -> float:
    """From a chip's gate port to its comparator port: guard, driver, filter and comparator."""
    return 1 / clock_hz + DRIVER_DELAY_S + SWITCH_FILTER_S + COMPARATOR_DELAY_S


def sense_interval_s(clock_hz: float) -> float:
    """The least time from one sample's strobe to readiness for the next: two frames."""
    return 2 * (frame_clocks(clock_hz) + 2) / clock_hz
