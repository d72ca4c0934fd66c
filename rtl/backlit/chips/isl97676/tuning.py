"""The ISL97676's parts and stage, checked and turned into the numbers that its blocks need."""

import math
from dataclasses import dataclass

from ...cores.blanking import blanked_clocks
from ...cores.headroom import WINDOW
from ...errors import ParameterError
from ...stages.sink_boost import SinkBoostStage
from ...units import require_positive, si
from .datasheet import (
    CURRENT_A_OHM,
    DIMMING_HZ_OHM,
    FAST_HZ,
    FAST_MAX_DUTY,
    HEADROOM_MV,
    LIMIT_MA,
    MIN_PULSE_S,
    OVP_MV,
    OVP_WINDOW,
    SHORT_MV,
    SLOW_HZ,
    SLOW_MAX_DUTY,
    STRINGS,
)

RATES = ((SLOW_HZ, SLOW_MAX_DUTY), (FAST_HZ, FAST_MAX_DUTY))

# Limits that are only checked.
RECOMMENDED_CURRENT_A = (0.0, 30e-3)
RECOMMENDED_DIMMING_HZ = (100.0, 30e3)
MOST_SWITCH_A = 2.7
SINK_LEVEL_A = (100e-6, 65.5e-3)

_TRIP_DELAY_S, _TRIP_DELAY_CLOCKS = 65e-9, 4  # a usual comparator and driver, and the logic
_INRUSH_MARGIN_S = 1e-3
_BOOST_MARGIN_V = 2.0  # the output must stay this far above the input
_EFFICIENCY = 0.85
_MOST_RING_A = 1.0
_REST_MARGIN = 1.05
_COARSE_MV = 16
_SUPPLY_ROOM = 1.25
_BOOST_LOCKOUT_V = (2.3, 2.55)  # the datasheet's lowest boost supply is 2.7 V
_SHARED_LOCKOUT_V = (3.2, 3.5)


@dataclass(frozen=True)
class Tuning:
    """Design equations for the chip's arguments. It refuses those that cannot work."""

    clock_hz: float
    iset_ohm: float
    rfpwm_ohm: float | None
    stage: SinkBoostStage
    comparator_lag_s: float = 0.0

    def __post_init__(self) -> None:
        self._check_parts()
        self._check_stage()

    def _check_parts(self) -> None:
        require_positive(iset_ohm=self.iset_ohm)
        low_a, high_a = SINK_LEVEL_A
        if not low_a <= self.sink_a <= high_a:
            cause = (
                f"{si(self.sink_a, 'A')} is not from {si(low_a, 'A')} to {si(high_a, 'A')}, "
                "the range of sink_level"
            )
            raise ParameterError("iset_ohm", cause)
        if self.rfpwm_ohm is not None:
            require_positive(rfpwm_ohm=self.rfpwm_ohm)

    def _check_stage(self) -> None:
        stage = self.stage
        if self.shortest_on_s > FAST_MAX_DUTY / FAST_HZ:
            cause = (
                f"no pulse could be cut shorter than {si(self.shortest_on_s, 's', 3)}, and at "
                f"{si(FAST_HZ, 'Hz')} the longest is {si(FAST_MAX_DUTY / FAST_HZ, 's', 3)}"
            )
            raise ParameterError("blanking_s", cause)
        if stage.divider_ratio > 2 * WINDOW * HEADROOM_MV:
            cause = (
                f"a limit of {si(self.ovp_v, 'V')} leaves steps too coarse "
                f"to hold FB at {si(HEADROOM_MV / 1000, 'V')}"
            )
            raise ParameterError("ovp_top_ohm", cause)
        if self.needed_v > 0.99 * self.ovp_v:
            cause = (
                f"the divider limits the output to {si(self.ovp_v, 'V')}, "
                f"but the highest string needs {si(self.needed_v, 'V')}"
            )
            raise ParameterError("ovp_top_ohm", cause)
        if stage.supply_v > self.output_v - _BOOST_MARGIN_V / 2:
            cause = (
                f"{si(stage.supply_v, 'V')} leaves nothing to boost: "
                f"the output is {si(self.output_v, 'V')}"
            )
            raise ParameterError("supply_v", cause)
        if (compliance_v := stage.sink_ohm * self.sink_a) > HEADROOM_MV * (1 - WINDOW) / 1000:
            cause = f"a sink needs {si(compliance_v, 'V')}, more than the headroom that it gets"
            raise ParameterError("sink_ohm", cause)

    @property
    def sink_a(self) -> float:
        return CURRENT_A_OHM / self.iset_ohm

    @property
    def current_a(self) -> float:
        """Of a string."""
        return self.stage.grouped * self.sink_a

    @property
    def dimming_hz(self) -> float | None:
        """None in direct mode."""
        return None if self.rfpwm_ohm is None else DIMMING_HZ_OHM / self.rfpwm_ohm

    @property
    def inrush_s(self) -> float:
        """From closing the input switch to the first pulse."""
        return self.stage.inrush_s + _INRUSH_MARGIN_S

    @property
    def trip_delay_s(self) -> float:
        """From the peak current to the switch being off."""
        return _TRIP_DELAY_S + _TRIP_DELAY_CLOCKS / self.clock_hz

    @property
    def blanking_s(self) -> float:
        """The stage's, or more if the least duty needs it. A cut takes a clock beyond it."""
        least_s = MIN_PULSE_S - 1.5 / self.clock_hz - self.comparator_lag_s
        return self.stage.blanking_s and max(self.stage.blanking_s, least_s)

    @property
    def shortest_on_s(self) -> float:
        """A pulse that the comparator ends as soon as the blanking lets it."""
        clocks = blanked_clocks(self.blanking_s, self.comparator_lag_s, self.clock_hz)
        return (clocks + 1) / self.clock_hz

    @property
    def rest_s(self) -> float:
        """The gap that keeps shortest pulses from building a current in an empty output.

        Their mean lifts the output by the input times their duty. That step rings the inductor
        against the output capacitor, and the ring must stay small.
        """
        stage = self.stage
        ohm = math.sqrt(stage.inductor_henry / stage.output_farad) + stage.winding_ohm
        return self.shortest_on_s * stage.supply_range_v[1] / (_MOST_RING_A * ohm)

    @property
    def rest_below_mv(self) -> int:
        """On OVP. A higher output takes back within each cycle what the shortest pulse adds."""
        duty = self.shortest_on_s * FAST_HZ
        return self._on_ovp_mv(_REST_MARGIN * self.stage.supply_range_v[1] / (1 - duty))

    @property
    def highest_supply_mv(self) -> int:
        """On OVP, for an output that stands at the highest supply."""
        return self._on_ovp_mv(self.corners_v[1])

    @property
    def raised_mv(self) -> int:
        """On OVP, for an output that takes the lowest string's FB half way to a short."""
        string_v = self.stage.string_v(min(self.stage.strings), self.current_a)
        return min(self._on_ovp_mv(string_v + SHORT_MV / 2000), OVP_MV - _COARSE_MV)

    def _on_ovp_mv(self, output_v: float) -> int:
        """Rounded up, as a round threshold takes few gates."""
        millivolts = min(1000 * output_v / self.stage.divider_ratio, 2 * OVP_MV)
        return math.ceil(millivolts / _COARSE_MV) * _COARSE_MV

    @property
    def ring_s(self) -> float:
        """The period at which the inductor rings against the output capacitor."""
        return 2 * math.pi * math.sqrt(self.stage.inductor_henry * self.stage.output_farad)

    @property
    def ovp_v(self) -> float:
        return OVP_MV / 1000 * self.stage.divider_ratio

    @property
    def needed_v(self) -> float:
        return self.stage.string_v(max(self.stage.strings), self.current_a) + HEADROOM_MV / 1000

    @property
    def output_v(self) -> float:
        return max(self.needed_v, OVP_WINDOW * self.ovp_v)

    @property
    def load_a(self) -> float:
        return self.current_a * len(self.stage.strings)

    @property
    def corners_v(self) -> tuple[float, float]:
        """The stage's range of input, as far as it lies under the output."""
        low_v, high_v = self.stage.supply_range_v
        return low_v, max(self.stage.supply_v, min(high_v, self.output_v - _BOOST_MARGIN_V))

    def feeds_ma(self, frequency_hz: float, supply_v: float) -> list[float]:
        """The peak to command for each count of lit strings.

        The current rises further while the switch turns off. The table is filled up to a power of
        two with its last entry.
        """
        stage, most = self.stage, STRINGS // self.stage.grouped
        overshoot_a = supply_v / stage.inductor_henry * self.trip_delay_s
        peaks_a = (
            stage.peak_a(supply_v, self.output_v, min(lit, most) * self.current_a, frequency_hz)
            for lit in range(1, 1 << STRINGS.bit_length())
        )
        return [0, *(min(max(0, 1000 * (peak_a - overshoot_a)), LIMIT_MA) for peak_a in peaks_a)]

    def coarse_feeds_ma(self, frequency_hz: float) -> list[int]:
        """The same at the usual input, to about 2 %, which takes less logic."""
        supply_v = self.stage.supply_v
        full_a = self.stage.peak_a(supply_v, self.output_v, STRINGS * self.sink_a, frequency_hz)
        step = 1 << max(0, math.floor(math.log2(1000 * full_a / 32)))
        return [int(ma / step) * step for ma in self.feeds_ma(frequency_hz, supply_v)]

    @property
    def supply_full_v(self) -> float:
        """The highest supply that can be read."""
        return _SUPPLY_ROOM * self.stage.supply_range_v[1]

    @property
    def supply_lockout_v(self) -> tuple[float, float]:
        """Where the boost supply counts as lost, and as back.

        One that also feeds VIN is lost just before VIN's lockout, so that the loss is counted.
        """
        shared = not self.stage.bias_v and self.stage.supply_range_v[0] > _SHARED_LOCKOUT_V[1]
        return _SHARED_LOCKOUT_V if shared else _BOOST_LOCKOUT_V

    @property
    def compensation(self) -> float:
        """The least that shrinks an error in the valley current to under a quarter each cycle."""
        duty = min(self.stage.duty(self.corners_v[0], self.output_v) + 0.01, SLOW_MAX_DUTY)
        slopes = duty / (1 - duty)
        return next((c for c in (1 / 2, 3 / 4) if (1 - c) * slopes - c < 0.25), 7 / 8)

    @property
    def worst_peak_a(self) -> float:
        load_a = self.load_a / _EFFICIENCY
        return self.stage.peak_a(self.corners_v[0], self.output_v, load_a, SLOW_HZ)
