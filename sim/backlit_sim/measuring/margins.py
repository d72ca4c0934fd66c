"""Loop gain and stability margins, measured in closed loop as a network analyser would.

A sum of small tones is added to what the front end senses. With ``y`` the stage's own signal and
``x = y + tones`` the one that the gateware gets, the gain round the loop is ``-y / x``.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..engine.trace import Floats
from ..scenarios.bench import Bench
from ..scenarios.results import Chart, Curve

__all__ = ["Loop", "LoopGain", "check_margins", "measure_loop"]

LEAST_PHASE_DEGREES = 45.0
LEAST_GAIN_DB = 6.0

_TONES_A_DECADE = 7
_MOST_SAMPLES = 1 << 14  # in a period of the lowest tone
_LEAST_SAMPLE_CLOCKS = 16
_MOST_SCATTER = 0.2  # of a tone's gain; beyond it the tone is lost in noise
_MOST_LONE_TONES, _LONE_CYCLES = 6, 5


@dataclass(frozen=True, kw_only=True)
class Loop:
    """Where to break into a loop, and with what.

    The tones go into every net of ``sensed``. They span ``low_hz`` to ``high_hz``, which must hold
    the crossover, and together peak at ``amplitude``. The answer is read from ``response`` times
    ``scale``, by default the first sensed net; name another where that net is only valid in pulses.
    A measurement lasts ``periods + 1`` periods of ``low_hz``, the first to settle. Before it,
    ``prepare`` is told its length in seconds, and can restart a timer that would end the loop.
    """

    name: str
    sensed: Sequence[str]
    amplitude: float
    low_hz: float
    high_hz: float
    response: str | None = None
    scale: float = 1.0
    unit: str = "V"
    periods: int = 3
    prepare: Callable[[float], object] | None = None

    def __post_init__(self) -> None:
        if isinstance(self.sensed, str) or not self.sensed:
            raise ValueError(f"sensed must be a list of nets, not {self.sensed!r}")
        if not 0 < 5 * self.low_hz <= self.high_hz <= self.low_hz * _MOST_SAMPLES / 8:
            raise ValueError(f"high_hz must be 5 to 2048 times low_hz, not {self.high_hz!r}")
        if not self.amplitude > 0 or self.periods < 2:
            raise ValueError("a loop needs an amplitude above zero and at least two periods")


@dataclass(frozen=True)
class LoopGain:
    """The complex ``gains`` at ``frequencies_hz``, each with its standard error in ``scatter``.

    ``unforced`` is the RMS of what the response did between the tones: noise, or an oscillation.
    """

    frequencies_hz: Floats
    gains: NDArray[np.complex128]
    scatter: Floats
    unforced: float

    def bode(self) -> tuple[Floats, Floats, Floats]:
        """Hertz, decibels and degrees of the tones that stand clear of the noise."""
        clear = self.scatter < _MOST_SCATTER * np.abs(self.gains)
        gains = self.gains[clear]
        # The lowest tone is taken to lie from 45° of lead to 315° of lag.
        degrees = np.degrees(np.unwrap(np.angle(gains * np.exp(0.75j * np.pi)))) - 135
        return self.frequencies_hz[clear], 20 * np.log10(np.abs(gains)), degrees

    @property
    def crossover_hz(self) -> float:
        """The highest frequency of unity gain; not a number if the tones do not span one."""
        hertz, decibels, _ = self.bode()
        return math.exp(max(_at_zeros(decibels, np.log(hertz)), default=math.nan))

    @property
    def phase_margin(self) -> float:
        """Degrees, the least at any crossover; not a number if the tones do not span one."""
        _, decibels, degrees = self.bode()
        return 180 + min(_at_zeros(decibels, degrees), default=math.nan)

    @property
    def gain_margin(self) -> float:
        """Decibels, the least at any lag of 180°.

        Where the phase is not known, past the last clear tone or in noise, it is taken to be 180°.
        """
        hertz, decibels, degrees = self.bode()
        if not len(hertz):
            return math.nan
        turns = range(math.floor((180 - degrees.min()) / 360))
        margins = [abs(db) for n in turns for db in _at_zeros(degrees + 180 + 360 * n, decibels)]
        lost = ~np.isin(self.frequencies_hz, hertz) & (self.frequencies_hz > hertz[0])
        ceilings = (np.abs(self.gains) + self.scatter)[lost]
        lost_below = self.frequencies_hz[lost] < self.crossover_hz
        margins += [-20 * math.log10(gain) for gain in ceilings[~lost_below] if gain > 0]
        if degrees[-1] > -180:
            margins.append(-decibels[-1])
        return float(min(margins, default=math.nan))


def _at_zeros(values: Floats, others: Floats) -> list[float]:
    """``others``, interpolated to each place where ``values`` changes sign."""
    before = np.flatnonzero((values[:-1] > 0) != (values[1:] > 0))
    share = values[before] / (values[before] - values[before + 1])
    return [float(x) for x in others[before] + share * (others[before + 1] - others[before])]


def _tones(harmonics: NDArray[np.int64], samples: int) -> Floats:
    """One period of equal tones, peaking at 1, with the least peaky of some seeded phases."""
    spectra = np.zeros((32, samples // 2 + 1), np.complex128)
    turns = np.random.default_rng(1).random((len(spectra), len(harmonics)))
    spectra[:, harmonics] = np.exp(2j * np.pi * turns)
    waves = np.fft.irfft(spectra, samples)
    peaks = np.abs(waves).max(axis=1)
    return np.asarray(waves[peaks.argmin()] / peaks.min())


def measure_loop(bench: Bench, loop: Loop) -> LoopGain:
    """Measure ``loop`` about the operating point that ``bench`` has settled to."""
    ratio = loop.high_hz / loop.low_hz
    if 4 * _LEAST_SAMPLE_CLOCKS * loop.high_hz > bench.clock_hz:
        raise ValueError(f"a tone of {loop.high_hz!r} Hz is too fast for this clock")
    # Only odd harmonics, so that squaring in the stage puts nothing on any of them.
    spaced = np.geomspace(1, ratio, round(_TONES_A_DECADE * math.log10(ratio)) + 1)
    return _measure(bench, loop, np.unique(spaced.astype(np.int64) | 1))


def _measure(bench: Bench, loop: Loop, harmonics: NDArray[np.int64]) -> LoopGain:
    if loop.prepare:
        loop.prepare((loop.periods + 1) / loop.low_hz)
    period_clocks = bench.clock_hz / loop.low_hz
    sample_clocks = max(_LEAST_SAMPLE_CLOCKS, math.ceil(period_clocks / _MOST_SAMPLES))
    samples = round(period_clocks / sample_clocks)
    tones = loop.amplitude * _tones(harmonics, samples)

    sample_s = sample_clocks / bench.clock_hz
    for net in loop.sensed:
        bench.inject(net, tones, sample_clocks)
    bench.run(samples * sample_s)
    periods = [
        bench.run(samples * sample_s, resolution_s=sample_s).means(loop.response or loop.sensed[0])
        for _ in range(loop.periods)
    ]
    for net in loop.sensed:
        bench.inject(net)

    spectra = loop.scale * np.fft.rfft(periods)
    # What a net holds at the end of one clock is sensed in the next.
    answers = spectra[:, harmonics] * np.exp(-2j * np.pi * harmonics / (samples * sample_clocks))
    # Holding each sample, and then averaging the answer over it, both soften the highest tones.
    injected = np.fft.rfft(tones)[harmonics] * np.sinc(harmonics / samples) ** 2
    answer = answers.mean(axis=0)
    error = answers.std(axis=0, ddof=1) / math.sqrt(loop.periods)
    between = np.delete(spectra[:, : harmonics[-1] + 1], [0, *harmonics], axis=1)
    return LoopGain(
        frequencies_hz=harmonics / (samples * sample_s),
        gains=-answer / (answer + injected),
        scatter=error * np.abs(injected) / np.abs(answer + injected) ** 2,
        unforced=math.sqrt(2 * np.sum(np.abs(between) ** 2) / loop.periods) / samples,
    )


def _has_margins(gain: LoopGain) -> bool:
    return gain.phase_margin >= LEAST_PHASE_DEGREES and gain.gain_margin >= LEAST_GAIN_DB


def _with_lost_tones(bench: Bench, loop: Loop, gain: LoopGain) -> LoopGain:
    """While the margins are in doubt, measure again the lowest tones that were lost in noise.

    Each then has the whole amplitude to itself. Whatever it shows takes the first reading's place.
    """
    lost = np.flatnonzero(~np.isin(gain.frequencies_hz, gain.bode()[0]))
    # The very lowest takes longest, and is needed only to find the crossover.
    for n in lost[(lost > 0) | math.isnan(gain.crossover_hz)][:_MOST_LONE_TONES]:
        if _has_margins(gain):
            break
        hertz = gain.frequencies_hz[n]
        cycles = min(round(hertz / loop.low_hz), _LONE_CYCLES)
        alone = replace(loop, low_hz=hertz / cycles, high_hz=5.001 * hertz / cycles, periods=4)
        found = _measure(bench, alone, np.array([cycles]))
        gains, scatter = gain.gains.copy(), gain.scatter.copy()
        gains[n], scatter[n] = found.gains[0], found.scatter[0]
        gain = replace(gain, gains=gains, scatter=scatter)
    return gain


def check_margins(
    bench: Bench, loop: Loop, corners: Mapping[str, Mapping[str, float]], *, settle_s: float
) -> dict[str, LoopGain]:
    """Check for 45° and 6 dB at each of ``corners``, and add the Bode plot to the report.

    A corner has a name, and nets or parameters that are ramped to its values over half of
    ``settle_s``. ``bench`` must be regulating, and is left at the last corner.
    """
    found = {}
    for corner, values in corners.items():
        bench.ramp(settle_s / 2, until=None, **values)
        bench.run(settle_s / 2)
        found[corner] = gain = _with_lost_tones(bench, loop, measure_loop(bench, loop))
        where = f"{loop.name}, {corner}"
        bench.check(f"{where}: crossover", gain.crossover_hz, "Hz")
        bench.check(f"{where}: phase margin", gain.phase_margin, "°", low=LEAST_PHASE_DEGREES)
        bench.check(f"{where}: gain margin", gain.gain_margin, "dB", low=LEAST_GAIN_DB)
        # A loop that oscillates by itself has no margins, whatever the tones seem to say.
        bench.check(f"{where}: unforced swing", gain.unforced, loop.unit, high=loop.amplitude / 2)

    plots = {corner: [part.tolist() for part in gain.bode()] for corner, gain in found.items()}
    for index, what, unit, limit in ((1, "gain", "dB", 0), (2, "phase", "°", -180)):
        curves = [Curve(corner, plot[0], plot[index]) for corner, plot in plots.items()]
        curves.append(Curve(f"{limit} {unit}", [loop.low_hz, loop.high_hz], [limit] * 2, "limit"))
        label = f"{what.capitalize()} ({unit})"
        bench.chart(Chart(f"{loop.name}: {what}", "Frequency (Hz)", label, curves, log_x=True))
    return found
