"""The OZ9906's frequencies, loop gain and dimming corrections, from its parts and buck stage."""

import math
from dataclasses import dataclass, replace

from amaranth import Value

from ...cores.supply_sense import READING_BITS, SPAN_MV, SupplySense
from ...errors import ParameterError
from ...stages import BuckStage
from ...units import require_positive, si
from .datasheet import (
    ADJ_MAX_MV,
    ADJ_MIN_MV,
    DIMMING_HZ_OHM,
    MIN_ON_S,
    STRINGS,
    SWITCHING_HZ_OHM,
    TIMER_S_PER_FARAD,
)

DUTY_BITS = 12
DUTY_FULL = 1 << DUTY_BITS
DIMMING_STEPS = 750  # 4 mV of PDIM each
ADJ_SHAPE = range(ADJ_MAX_MV + 1)
DRIVE_FRACTION = 1  # bits of a drive below those of the supply's reading
BROKEN_MV = 8  # ISEN under this is no current at all

_BIN_BITS = 4  # the corrections are tables with one entry for each 16 mV of ADJ
# The ADJ that each entry is for: the lowest of its bin, so that none overdoes.
_TABLE_MV = [max(ADJ_MIN_MV, mv) for mv in range(0, ADJ_MAX_MV + 1, 1 << _BIN_BITS)]
_LONGEST_DELAY_S = 1000
_SAMPLE_MARGIN = 1.5  # the ADC holds later than the moment that it reads, by its filter's lag
_TURN_CLOCKS = 14  # in which a reading is used and the sampler asks for the next
_SUPPLY_FALL_S = 320e-6  # a plug then takes the reading down a third in its 100 µs
_HIGH_SUPPLY = 1.2
_UNDER_KNEE = 0.85  # leaves room for hot LEDs, or for a high supply that is not sensed
_LEAST_DIODE_V = 0.3


def supply_full_v(stage: BuckStage) -> float:
    """The LED supply at the top of the range of ``vsup``."""
    return max(1.5 * stage.supply_v, 1.2 * stage.supply_max_v)


def weight_shift(lit: int) -> int:
    """A sample counts two to this power times while ``lit`` strings share the converter."""
    return 0 if lit < 2 else 1 if lit < 5 else 2


def table_row(adj: Value) -> Value:
    """The entry for ``adj`` in :meth:`Tuning.boost_clocks` and :meth:`Tuning.loss_steps`."""
    return adj[_BIN_BITS:]


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """Design equations for the chip's keywords. It refuses those that cannot work."""

    clock_hz: float
    rt_ohm: float
    lrt_ohm: float
    timer_farad: float
    stage: BuckStage
    spread: float
    sense_lead_s: float = 0.0
    sense_interval_s: float = 0.0
    sense_settle_s: float = 0.0
    comparator_lag_s: float = 0.0
    sense_supply: bool = False

    def __post_init__(self) -> None:
        require_positive(rt_ohm=self.rt_ohm, lrt_ohm=self.lrt_ohm, timer_farad=self.timer_farad)
        if self.switching_hz * MIN_ON_S > 0.8:
            raise ParameterError(
                "rt_ohm",
                f"at {si(self.switching_hz, 'Hz')} the minimum on-time of {si(MIN_ON_S, 's')} "
                "fills the cycle",
            )
        stage = self.stage
        if stage.blanking_s > (most_s := self.longest_blanking_s):
            raise ParameterError(
                "blanking_s",
                f"at most {si(most_s, 's', 3)} leaves the current limit and the sample time to act "
                f"within the minimum on-time of {si(MIN_ON_S, 's')}",
            )
        if stage.duty(self.current_a(ADJ_MAX_MV), knee=1 + stage.mismatch) > 0.99:
            needed_v = stage.knee_v * (1 + stage.mismatch)
            needed_v += self.current_a(ADJ_MAX_MV) * stage.on_ohm
            raise ParameterError(
                "supply_v",
                f"{si(stage.supply_v, 'V')} leaves no headroom: the highest string needs "
                f"{si(needed_v, 'V')} at {si(self.current_a(ADJ_MAX_MV), 'A')}",
            )
        if 0 < stage.supply_min_v < (needed_v := stage.needed_v(self.current_a(ADJ_MAX_MV))) / 0.99:
            cause = f"leaves no headroom: the highest string needs {si(needed_v, 'V')}"
            raise ParameterError("supply_min_v", f"{si(stage.supply_min_v, 'V')} {cause}")

    @property
    def switching_hz(self) -> float:
        return SWITCHING_HZ_OHM / self.rt_ohm

    @property
    def dimming_hz(self) -> float:
        return DIMMING_HZ_OHM / self.lrt_ohm

    @property
    def sample_s(self) -> float:
        """A sample waits for the middle of a pulse, for the converter, and then for a new cycle.

        This is the mean over the spread, at the highest supply. A lower one can add a cycle, which
        slows the loop but cannot upset it.
        """
        stage, hertz = replace(self.stage, supply_v=self.supply_range_v[1]), self.switching_hz
        middle = stage.duty(self.current_a(ADJ_MAX_MV)) / 2
        busy_s = self.sense_interval_s + _TURN_CLOCKS / self.clock_hz
        rates = [hertz * (1 + self.spread * n / 4) for n in range(-4, 5)]
        cycles = (1 + int(max(0, middle - self.sense_lead_s * f) + busy_s * f) for f in rates)
        return sum(cycles) / len(rates) / hertz

    @property
    def longest_blanking_s(self) -> float:
        """The shortest pulse must outlast the way to the comparator's verdict, and the sample."""
        verdict_s = self.comparator_lag_s + 2 / self.clock_hz
        return MIN_ON_S - max(verdict_s, _SAMPLE_MARGIN * self.sense_settle_s)

    @property
    def rest_s(self) -> float:
        """The time in which the diode alone undoes a blanked pulse into shorted LEDs."""
        stage = self.stage
        high_v = max(_HIGH_SUPPLY * stage.supply_v, self.supply_range_v[1])
        pulse_s = stage.blanking_s + self.comparator_lag_s + 2 / self.clock_hz
        return pulse_s * high_v / max(stage.diode_v, _LEAST_DIODE_V)

    def fault_delay_s(self) -> float:
        """The delay that TIMER asks for. One that is of no use is refused."""
        delay_s = TIMER_S_PER_FARAD * self.timer_farad
        if delay_s * self.switching_hz < 20:
            cause = f"a delay of {si(delay_s, 's')} is over before every string has been sampled"
            raise ParameterError("timer_farad", cause)
        if delay_s > _LONGEST_DELAY_S:
            raise ParameterError("timer_farad", f"a delay of {si(delay_s, 's')} is no protection")
        return delay_s

    def current_a(self, adj_mv: float) -> float:
        return adj_mv / 1000 / self.stage.sense_ohm

    @property
    def supply_range_v(self) -> tuple[float, float]:
        return self.stage.supply_range_v(self.current_a(ADJ_MAX_MV))

    def supply_limits_v(self) -> tuple[float, float]:
        """Where the LED supply is lost, and where it is back.

        It is lost just before the highest string would look open, but well under its range.
        """
        stage = self.stage
        open_v = stage.knee_v * (1 + stage.mismatch) + self.current_a(ADJ_MAX_MV) * stage.on_ohm / 4
        lockout_v = min(open_v, 0.92 * self.supply_range_v[0])
        return lockout_v, 1.03 * lockout_v

    def supply_sense(self) -> SupplySense:
        lockout_v, resume_v = self.supply_limits_v()
        return SupplySense(
            clock_hz=self.clock_hz,
            full_v=supply_full_v(self.stage),
            usual_v=self.stage.supply_v,
            lockout_v=lockout_v,
            resume_v=resume_v,
            fall_s=_SUPPLY_FALL_S,
        )

    @property
    def drive_per_v(self) -> float:
        """A drive is counted as the supply's reading is, or else as a duty of the usual supply."""
        if self.sense_supply:
            return (SPAN_MV << DRIVE_FRACTION) / supply_full_v(self.stage)
        return DUTY_FULL / self.stage.supply_v

    def drive(self, volts: float) -> int:
        return round(volts * self.drive_per_v)

    def drive_limits(self) -> tuple[int, int, int]:
        """The least drive, which gives the minimum on-time, the first, and the most."""
        lowest_v = self.supply_limits_v()[0] if self.sense_supply else self.stage.supply_v
        least = self.drive(MIN_ON_S * self.switching_hz * lowest_v)
        most = (1 << READING_BITS + DRIVE_FRACTION) - 1 if self.sense_supply else DUTY_FULL
        return least, max(least, self.drive(self.initial_v())), most

    def initial_v(self) -> float:
        """A drive so far under every string's knee that it gives less than the least current."""
        stage = self.stage
        low_v = stage.knee_v * (1 - stage.mismatch) + stage.diode_v
        high_v = self.supply_range_v[1] + stage.diode_v
        # Below the knee, mean current = drive² · (high - low) / (2 · L · f · low · high).
        per_a = 2 * stage.inductor_henry * self.switching_hz * low_v * high_v / (high_v - low_v)
        return min(_UNDER_KNEE * low_v, math.sqrt(0.8 * self.current_a(ADJ_MIN_MV) * per_a))

    def broken_v(self) -> float:
        """A drive at which a whole string carries some current, and none carries too much."""
        stage = self.stage
        half_v = self.current_a(ADJ_MAX_MV) * stage.on_ohm / 2
        return stage.knee_v + stage.diode_v + min(0, half_v - stage.knee_v * stage.mismatch)

    def gain_v_per_mv(self) -> float:
        """The most drive that a sample of the least weight may add for each millivolt of error.

        The string is one pole at R/L. An integrator that crosses over at 0.4 of that pole is damped
        to 0.8; a fast string is limited by the delay of sampling instead. A capacitor across the
        LEDs takes their resistance out of the circuit, all but L/RC.
        """
        stage, led_ohm = self.stage, self.stage.leds * self.stage.led_ohm
        ohm = stage.on_ohm
        if stage.string_farad:
            ohm -= max(0, led_ohm - stage.inductor_henry / (led_ohm * stage.string_farad))
        lag_s = stage.inductor_henry / ohm + 1 / self.switching_hz
        rounds = ((lit * self.sample_s, 1 << weight_shift(lit)) for lit in range(1, STRINGS + 1))
        share = min(0.4 * round_s / (lag_s + round_s / 2) / weight for round_s, weight in rounds)
        return share * ohm / (1000 * stage.sense_ohm)

    def early_s(self) -> float:
        """How long before the middle of the on-time the current passes its mean.

        Resistance bends both ramps. This matters most at the least current, so it is right there.
        Against that, the current goes on rising after the turn-off, while it charges the drain.
        """
        stage = self.stage
        duty = stage.duty(self.current_a(ADJ_MIN_MV))
        bend = duty / 8 + ((1 - duty) ** 2 - duty**2) / 12
        bend *= stage.on_ohm / (stage.inductor_henry * self.switching_hz)
        least_a = self.current_a(ADJ_MIN_MV)
        peak_a = least_a + stage.ripple_a(least_a, self.switching_hz) / 2
        swing_s = stage.node_farad * stage.supply_v / peak_a
        return max(0.0, min(bend, 0.1) * duty / self.switching_hz - swing_s / 4)

    def boost_s(self, adj_mv: float) -> float:
        """Extra on-time that lifts a string from zero to the valley of its ripple."""
        stage = self.stage
        current_a = self.current_a(adj_mv)
        valley_a = current_a - stage.ripple_a(current_a, self.switching_hz) / 2
        return stage.rise_s(max(valley_a, 0)) * (1 - stage.duty(current_a))

    def boost_clocks(self) -> list[int]:
        """A table of :meth:`boost_s`, less the two clocks that ``FastStart`` adds to its limit."""
        return [max(0, round(self.boost_s(mv) * self.clock_hz) - 2) for mv in _TABLE_MV]

    def loss_steps(self) -> list[int]:
        """A table of the light that a dimming pulse loses at its edges, in steps of the period."""
        losses_s = (self.stage.edge_loss_s(self.current_a(mv)) for mv in _TABLE_MV)
        steps = (round(loss_s * self.dimming_hz * DIMMING_STEPS) for loss_s in losses_s)
        return [min(DIMMING_STEPS // 2, max(0, step)) for step in steps]

    def lag_s(self, v_per_mv: float) -> float:
        """The time constant of the closed loop, with six strings lit and the gain ``v_per_mv``."""
        stage, weight = self.stage, 1 << weight_shift(STRINGS)
        return STRINGS * self.sample_s * stage.on_ohm / (1000 * stage.sense_ohm * v_per_mv * weight)

    def climb_s(self, v_per_mv: float, adj_mv: float) -> float:
        """The time that the highest string must be lit to come from its first drive to its knee.

        Until then only the ripple flows, which takes a part of the error away.
        """
        stage = self.stage
        climb_v = stage.knee_v * (1 + stage.mismatch) + stage.diode_v - self.initial_v()
        current_a = self.current_a(adj_mv)
        error_a = max(current_a - stage.ripple_a(0, self.switching_hz) / 2, current_a / 5)
        return self.lag_s(v_per_mv) * climb_v / (error_a * stage.on_ohm)
