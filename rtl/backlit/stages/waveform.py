"""The shape of a lit lamp's current, which the first harmonic alone cannot give."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from .detector import Detector, solve

_STEPS, _HALF_CYCLES = 100, 12


class Waveform(NamedTuple):
    """Evenly spaced samples of half a cycle of current. The other half is their negative."""

    samples: Sequence[float]

    @property
    def rms(self) -> float:
        return math.sqrt(sum(sample**2 for sample in self.samples) / len(self.samples))

    @property
    def crest_factor(self) -> float:
        return max(map(abs, self.samples)) / self.rms

    def read_by(self, detector: Detector) -> float:
        """The RMS of the sine that ``detector`` takes it for."""
        rectified = [detector.gain * abs(sample) - detector.drop_v for sample in self.samples]
        weight = detector.half_waves / 2 / len(rectified) / detector.attack_s

        def drain(level_v: float) -> float:
            charge = weight * sum(volts - level_v for volts in rectified if volts > level_v)
            return level_v / detector.release_s - charge

        level_v = solve(drain, 0, 0, max(rectified), halvings=16)
        return detector.rms_for(level_v) if level_v > 0 else 0.0


class Tank(NamedTuple):
    """An inverter as its secondary sees it: a series R, L and C into a lamp and its capacitor.

    ``ballast_per_farad`` is the inverse of a capacitor in series with the lamp alone. The last
    three values matter only between the pulses of a clamped primary: when the diodes' current ends,
    the switches' capacitance rings, and where the next pulse finds that ring decides what it gives.
    """

    series_ohm: float
    henry: float
    series_per_farad: float
    parallel_farad: float
    lamp_ohm: float
    ballast_per_farad: float = 0.0
    switch_farad: float = 0.0
    magnetising_henry: float = math.inf
    core_ohm: float = math.inf

    def waveform(self, hz: float, drive: float, *, pulse_v: float, clamp_v: float) -> Waveform:
        """The steady current for pulses of ``pulse_v``. Between them the primary is free within
        ``clamp_v`` either way, which at 0 is a short."""
        step_s = 1 / (2 * hz * _STEPS)
        per_volt, per_farad = step_s / self.henry, 1 / self.parallel_farad + self.ballast_per_farad
        kept = math.exp(-step_s * per_farad / self.lamp_ohm)
        steady_ohm = self.lamp_ohm / (per_farad * self.parallel_farad)
        per_core_volt = step_s / self.magnetising_henry
        # A ring that is too fast for a step gets just enough capacitance.
        least_farad = step_s * (per_volt + per_core_volt + 1 / self.core_ohm)
        slew_ohm = step_s / max(self.switch_farad, least_farad)
        amperes = core_a = free_v = series_v = lamp_v = ballast_v = 0.0
        for _ in range(_HALF_CYCLES):
            amperes, series_v, lamp_v, ballast_v = -amperes, -series_v, -lamp_v, -ballast_v
            samples, first_core_a = [], core_a
            for step in range(_STEPS):
                on = min(max(drive * _STEPS - step, 0), 1)
                if on < 1:
                    free_v -= (1 - on) * slew_ohm * (amperes + core_a + free_v / self.core_ohm)
                    free_v = min(max(free_v, -clamp_v), clamp_v)
                else:
                    free_v = pulse_v
                primary_v = on * pulse_v + (1 - on) * free_v
                against_v = series_v + lamp_v + ballast_v + self.series_ohm * amperes
                amperes += per_volt * (primary_v - against_v)
                core_a += per_core_volt * primary_v
                series_v += step_s * self.series_per_farad * amperes
                lamp_v = kept * lamp_v + (1 - kept) * steady_ohm * amperes
                ballast_v += step_s * self.ballast_per_farad * lamp_v / self.lamp_ohm
                samples.append(lamp_v / self.lamp_ohm)
            core_a = (first_core_a - core_a) / 2  # nothing else would centre it
        return Waveform(samples)
