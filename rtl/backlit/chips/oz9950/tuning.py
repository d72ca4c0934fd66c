"""The OZ9950's loop gain and the datasheet's inductor equations, for the user's boost stage."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ...cores.supply_sense import SPAN_MV
from ...errors import ParameterError
from ...stages.boost import BoostStage
from ...units import require_positive, si
from .datasheet import (
    MAX_DUTY,
    OVP_DELAY_S,
    OVP_MV,
    REFERENCE_MV,
    SOFT_START_S_PER_FARAD,
    SWITCHING_HZ,
)

DUTY_BITS = 12
MOST_DUTY = int(MAX_DUTY * (1 << DUTY_BITS))
LOCKOUT_SHARE, RESUME_SHARE = 0.75, 0.9  # of the lowest supply
DRIVE_MARGIN = 1.5  # the most volt-seconds in a pulse, over those of full current
EQUATION_PERIOD_S = 4e-6  # the datasheet's T, although it switches every 3.57 µs

_LEAST_MARGIN = 1.25
_LOOP_DELAY_S = 14e-6  # filter, converter, arithmetic and modulator, on the slowest board
_LONGEST_GAP_S = 10e-3  # of PWM dimming, at 100 Hz
_DELAY_RADIANS = 0.35  # of phase that the delay may take at crossover
_MOST_PROPORTIONAL = 2.0  # loop gain from a step of ISEN, which also multiplies ripple and noise
_MOST_RESONANT = 0.35  # loop gain at the resonance that continuous conduction brings

_NOBLE_FRACTIONS = (0.276, 0.382, 0.618, 0.724)  # those furthest from all simple ratios


def dithering_hz(clock_hz: float) -> float:
    """The frequency, within a third of a clock a cycle of the datasheet's, that dithers best.

    Pulses are whole clocks, and only the drift of cycles against the clock makes their mean finer.
    A cycle near a simple ratio, such as 171⅓ clocks, drifts slowly, and the light beats with it.
    """
    clocks = clock_hz / SWITCHING_HZ
    fraction = min(_NOBLE_FRACTIONS, key=lambda noble: abs(noble - clocks % 1))
    return clock_hz / (math.floor(clocks) + fraction)


class DriveLaw(NamedTuple):
    """``duty = drive * 2**bits / (supply + offset)``, with the supply in the ADC's counts.

    Full current needs a duty of ``sqrt(2 L f I (Vout - Vin)) / Vin``. The ``offset`` makes one
    division stand for that over the stage's range, so that the loop need hardly move when the
    supply does. The most drive gives the most duty where the divisor is ``unity``.
    """

    offset: int
    unity: int

    @property
    def bits(self) -> int:
        return (self.unity - 1).bit_length()

    @property
    def scale(self) -> float:
        """The drive for each unit of duty, where the divisor is ``unity``."""
        return self.unity / (1 << self.bits)


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """Design equations for the chip's keywords, at full current. It refuses what cannot work."""

    clock_hz: float
    comp_farad: float
    stage: BoostStage
    sense_lag_s: float = 0.0
    sense_interval_s: float = 0.0
    sense_supply: bool = False

    def __post_init__(self) -> None:
        require_positive(comp_farad=self.comp_farad)
        most_s = OVP_DELAY_S / 4
        for name in ("sense_lag_s", "sense_interval_s"):
            if not 0 <= (value := getattr(self, name)) <= most_s:
                raise ParameterError(name, f"{si(value, 's')} is not from 0 s to {si(most_s, 's')}")
        self._check_stage()
        if not 10 / SWITCHING_HZ <= self.soft_start_s <= 10:
            cause = f"a soft start of {si(self.soft_start_s, 's')} is not from ten cycles to 10 s"
            raise ParameterError("comp_farad", cause)

    def _check_stage(self) -> None:
        stage = self.stage
        if stage.supply_max_v - stage.diode_v >= stage.knee_v:
            raise ParameterError(
                "supply_max_v",
                f"{si(stage.supply_max_v, 'V')} lights the string, which conducts from "
                f"{si(stage.knee_v, 'V')}, with the MOSFET off; a boost cannot step down",
            )
        if stage.supply_max_v >= self.output_v:
            cause = (
                f"{si(stage.supply_max_v, 'V')} is not below the {si(self.output_v, 'V')} output"
            )
            raise ParameterError("supply_max_v", cause)
        if self.ovp_v <= self.output_v + self.ripple_v:
            raise ParameterError(
                "ovp_top_ohm",
                f"the divider trips at {si(self.ovp_v, 'V')}, but the string needs "
                f"{si(self.output_v + self.ripple_v, 'V')} with its ripple",
            )
        if (duty := self.duty(stage.supply_v)) > MAX_DUTY:
            raise ParameterError(
                "inductor_henry",
                f"{si(self.current_a, 'A')} from {si(stage.supply_v, 'V')} needs a duty of "
                f"{si(duty, '%', 3)}, over the limit of {si(MAX_DUTY, '%')}; "
                "lower the inductance",
            )

    @property
    def soft_start_s(self) -> float:
        return SOFT_START_S_PER_FARAD * self.comp_farad

    @property
    def current_a(self) -> float:
        return REFERENCE_MV / 1000 / self.stage.sense_ohm

    @property
    def output_v(self) -> float:
        return self.stage.output_v(self.current_a)

    @property
    def ripple_v(self) -> float:
        """A bound: the capacitor alone feeds the string for a whole cycle."""
        return self.current_a / (SWITCHING_HZ * self.stage.output_farad)

    @property
    def ovp_v(self) -> float:
        return OVP_MV / 1000 * self.stage.divider_ratio

    @property
    def open_v(self) -> float:
        """About where the most drive leaves an open output, as the over-voltage delay ends."""
        stage = self.stage
        # The energy of a pulse goes as the square of its drive.
        watts = DRIVE_MARGIN**2 * self.current_a * (self.output_v - stage.supply_min_v)
        joules = watts * (OVP_DELAY_S + self.sense_interval_s)
        above_v = self.ovp_v - stage.supply_min_v
        return stage.supply_min_v + math.sqrt(above_v**2 + 2 * joules / stage.output_farad)

    @property
    def lag_s(self) -> float:
        return self.stage.lag_s(self.current_a, self.stage.supply_v)

    @property
    def supplies_v(self) -> list[float]:
        low, high = self.stage.supply_min_v, self.stage.supply_max_v
        return [low + (high - low) * n / 16 for n in range(17)]

    def duty(self, supply_v: float) -> float:
        return self.stage.duty(self.current_a, supply_v, SWITCHING_HZ)

    def lossy_duty(self, supply_v: float) -> float:
        """The duty with the drops in the winding and the MOSFET, or 1 if none would do."""
        stage = self.stage
        peak_a = stage.peak_a(self.current_a, supply_v, SWITCHING_HZ)
        left_v = supply_v - (stage.winding_ohm + stage.switch_ohm) * peak_a / 2
        return min(1, self.duty(left_v)) if left_v > supply_v / 2 else 1

    def boundary_henry(self, supply_v: float) -> float:
        return self.stage.discontinuous_henry(self.current_a, supply_v, SWITCHING_HZ)

    @property
    def continuous(self) -> bool:
        """At some supply, the inductor's current may not return to zero."""
        return self.stage.inductor_henry > min(map(self.boundary_henry, self.supplies_v))

    @property
    def full_v(self) -> float:
        """The supply at the top of the range of ``vsup``."""
        return max(1.25 * self.stage.supply_max_v, 5.0)

    @cached_property
    def law(self) -> DriveLaw:
        # A fixed supply still needs a slope to fit.
        supplies_v = [RESUME_SHARE * self.stage.supply_min_v, *self.supplies_v]
        points = [(self._counts(v), self.lossy_duty(v)) for v in supplies_v]

        def drives(offset: int) -> list[float]:
            return [duty * (counts + offset) for counts, duty in points]

        offsets = range(-round(self._counts(self.stage.supply_min_v) / 2), SPAN_MV, 16)
        offset = min(offsets, key=lambda each: max(drives(each)) / min(drives(each)))
        unity = self._drive_margin() * max(drives(offset)[1:]) / MAX_DUTY
        return DriveLaw(offset, math.ceil(min(unity, SPAN_MV + offset)))

    def _drive_margin(self) -> float:
        """Less, if that much would stop the inductor emptying at the highest supply."""
        if self.continuous:
            return DRIVE_MARGIN
        high_v = self.stage.supply_max_v
        room = self.stage.boundary_duty(self.current_a, high_v) / self.lossy_duty(high_v)
        return min(max(room / 1.1, _LEAST_MARGIN), DRIVE_MARGIN)

    def _counts(self, supply_v: float) -> float:
        return supply_v / self.full_v * SPAN_MV

    @property
    def drive_bits(self) -> int:
        """Dividing by a low supply magnifies a count of drive, so that needs more bits."""
        return DUTY_BITS + 2 * self.sense_supply

    @property
    def drive_scale(self) -> float:
        """The loop's output for each unit of duty, while the supply is not known."""
        return self.law.scale if self.sense_supply else 1.0

    @property
    def bleed(self) -> float:
        """The share of the LED current that the divider draws."""
        return self.output_v / (self.stage.ovp_top_ohm + self.stage.ovp_bottom_ohm) / self.current_a

    @property
    def refill_s(self) -> float:
        """From the end of the longest dimming gap until the ADC has seen the string's current, and
        that has passed the steepest of its rise."""
        dark_s = min(self.bleed, 0.01) * _LONGEST_GAP_S
        return dark_s + 3 * self.sense_interval_s + min(self.lag_s / 4, _LONGEST_GAP_S / 100)

    @property
    def starving_s(self) -> float:
        """How long the string may stay dark at the loop's limit.

        A stop must wait for twice the time that full power takes to lift VSEN to its threshold.
        """
        stage, rise_s = self.stage, self.lag_s + 2 * OVP_DELAY_S
        watts = self.current_a * (self.output_v + stage.diode_v - stage.supply_min_v)
        return rise_s + self.sense_supply * stage.output_farad * self.ovp_v**2 / watts

    def gain_per_mv_s(self, *, fed_forward: bool = False) -> float:
        """Drive to add each second for each millivolt of error: the least that a supply allows."""
        if not fed_forward:
            return self.drive_scale * min(map(self._gain_at, self.supplies_v))
        offset, full = self.law.offset, 1 << self.law.bits
        return min(self._gain_at(v) * (self._counts(v) + offset) / full for v in self.supplies_v)

    def _gain_at(self, supply_v: float) -> float:
        stage = self.stage
        # Discontinuous: current goes as duty squared, behind one pole, which the chip cancels.
        share = stage.lag_s(self.current_a, supply_v) / (stage.output_farad * stage.load_ohm)
        stage_mv = 2 * REFERENCE_MV / self.duty(supply_v) * share
        gain = min(_DELAY_RADIANS / _LOOP_DELAY_S, _MOST_PROPORTIONAL / self.lag_s) / stage_mv
        if stage.inductor_henry <= self.boundary_henry(supply_v):
            return gain / stage.ring_gain(self.current_a, supply_v, SWITCHING_HZ)

        # Continuous: the inductor and capacitor ring, and there is a right-half-plane zero.
        off = 1 - stage.boundary_duty(self.current_a, supply_v)
        stage_mv = 1000 * stage.sense_ohm / stage.load_ohm * supply_v / off**2
        ring = off / math.sqrt(stage.inductor_henry * stage.output_farad)
        quality = ring * stage.load_ohm * stage.output_farad
        zero = supply_v * off / (stage.inductor_henry * self.current_a)
        peak = math.hypot(1 / ring, self.lag_s) * math.hypot(1, ring / zero)
        return min(gain, _MOST_RESONANT / (stage_mv * peak * max(quality, 1 / quality)))

    @property
    def critical_henry(self) -> float:
        """The datasheet's L_crit, at the lowest supply."""
        duty = 1 - self.stage.supply_min_v / self.output_v
        return self.output_v * duty * (1 - duty) ** 2 * EQUATION_PERIOD_S / (2 * self.current_a)
