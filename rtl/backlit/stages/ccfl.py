"""What both CCFL inverters share: transformer, resonant tank, lamp and sense networks."""

import abc
import cmath
import functools
import math
from dataclasses import dataclass, replace
from typing import ClassVar

from ..errors import ParameterError
from ..units import si
from .base import detail, quantity, with_default
from .detector import Detector, solve
from .parts import SwitchingStage
from .waveform import Tank, Waveform

__all__ = ["CCFLStage"]

CURRENT_REFERENCE_V = 1.25  # both controllers regulate the current pin to this,
VOLTAGE_REFERENCE_V = 2.0  # and limit the voltage pin to this
LEAST_LAMP_V = 0.5  # of lamp_v: where the falling characteristic levels off

MOST_LAMPS = 6

_MOST_SHARE = 0.96  # of a square wave's fundamental: wider pulses give little more
_STRIKE_MARGIN = 1.03
_RESTRIKE_FACTOR = 1.1  # of its voltage at no current, which a lamp needs after the shortest gap
_LONGEST_GAP_S = 10e-3  # of dimming at 100 Hz
_LEAST_RISE = 0.05  # of the current for a tenth more drive; under it, more drive is of no use


class _Derived(float):
    """A value that was left at 0 and worked out; a copy of the stage works it out afresh."""


@dataclass(frozen=True, kw_only=True)
class CCFLStage(SwitchingStage, abc.ABC):
    """A transformer whose leakage inductance resonates with the capacitance across a lamp.

    Lamp voltages and currents are RMS, and the transformer's values are as seen from its secondary.
    The methods use the first harmonic alone. Their ``drive`` is the share of the period in which
    the gates connect the supply to the primary, both half-cycles together, and their ``supply_v``
    defaults to the nominal one.

    Several ``lamps`` have a transformer and a tank each, whose primaries are in parallel. With
    ``ballast_farad`` they share one, each behind a capacitor. The first lamp's voltage is low by
    ``spread`` and the last one's is as much too high. The last is the one that needs ``strike_v``.
    """

    WIRING: ClassVar[tuple[str, ...]] = ("lamps", "ballast_farad")
    _SUPPLY_RANGE_V: ClassVar[tuple[float, float]] = (8.0, 22.0)
    _CLAMPS: ClassVar[bool] = False  # between pulses the primary is clamped, and not shorted

    supply_v: float = quantity(12.0, "V", "inverter supply", low=2, high=60)
    supply_min_v: float = quantity(0.0, "V", "lowest supply; 0 derives it", low=0, high=60)
    supply_max_v: float = quantity(0.0, "V", "highest supply; 0 derives it", low=0, high=70)
    switch_ohm: float = quantity(0.05, "Ω", "on-resistance of each MOSFET", low=1e-3, high=5)
    switch_farad: float = quantity(
        500e-12, "F", "capacitance across each MOSFET", low=50e-12, high=50e-9
    )
    diode_v: float = quantity(0.7, "V", "drop of each body diode", low=0.2, high=2)
    gate_coulomb: float = with_default(SwitchingStage, "gate_coulomb", 15e-9)
    recovery_s: float = with_default(SwitchingStage, "recovery_s", 20e-9)

    turns: float = quantity(93.0, "", "secondary turns for each primary turn", low=5, high=300)
    leakage_henry: float = quantity(0.26, "H", "leakage inductance", low=0.01, high=3)
    magnetising_henry: float = quantity(3.0, "H", "magnetising inductance", low=0.1, high=100)
    winding_ohm: float = quantity(600.0, "Ω", "resistance of the windings", low=1, high=20e3)
    core_ohm: float = quantity(5e6, "Ω", "core loss, as a shunt", low=500e3, high=1e9)
    parallel_farad: float = quantity(
        15e-12, "F", "all capacitance across the lamp", low=3e-12, high=500e-12
    )

    lamp_v: float = quantity(650.0, "V", "lamp voltage at lamp_a", low=100, high=3000)
    lamp_a: float = quantity(6.5e-3, "A", "rated lamp current", low=1e-3, high=30e-3)
    strike_v: float = quantity(1300.0, "V", "striking voltage", low=150, high=5000)
    cold_factor: float = quantity(1.15, "", "rise of strike_v in the cold", low=1, high=2)
    limit_v: float = quantity(1700.0, "V", "open-lamp voltage limit", low=200, high=6000)
    negative_ohm: float = quantity(
        20e3, "Ω", "fall of lamp voltage with current", low=0, high=200e3
    )
    plasma_s: float = quantity(50e-6, "s", "lag of the lamp's resistance", low=10e-6, high=1e-3)
    afterglow_s: float = quantity(
        50e-3, "s", "time for which a dark lamp restrikes easily", low=1e-3, high=10
    )
    lamps: int = detail(1, "", "lamps on this controller", low=1, high=MOST_LAMPS)
    ballast_farad: float = detail(
        0.0, "F", "capacitor in series with each lamp; 0 for a transformer each", high=1e-9
    )
    spread: float = detail(0.05, "%", "by which several lamps' voltages stray", high=0.2)

    sense_ohm: float = quantity(
        0.0, "Ω", "lamp-current resistor; 0 sizes it for lamp_a", low=0, high=100e3
    )
    divider: float = quantity(
        0.0, "", "ratio of the voltage divider; 0 sizes it for limit_v", low=0, high=100e3
    )
    half_waves: int = quantity(2, "", "half-waves that the rectifiers pass", low=1, high=2)
    rectifier_v: float = quantity(0.0, "V", "drop of the sense rectifiers", low=0, high=0.8)
    current_attack_s: float = quantity(
        35e-6, "s", "charging RC of the current detector", low=0.1e-6, high=10e-3
    )
    current_release_s: float = quantity(
        100e-6, "s", "draining RC of the current detector", low=30e-6, high=2e-3
    )
    voltage_attack_s: float = quantity(
        0.2e-6, "s", "charging RC of the voltage detector", low=0.1e-6, high=100e-6
    )
    voltage_release_s: float = quantity(
        200e-6, "s", "draining RC of the voltage detector", low=30e-6, high=5e-3
    )

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            if isinstance(value, _Derived):
                object.__setattr__(self, name, 0.0)
        super().__post_init__()
        if 0 < self.ballast_farad < 3e-12:
            raise ParameterError("ballast_farad", f"{si(self.ballast_farad, 'F')} is under 3 pF")

        is_reference = self.supply_v == type(self).supply_v
        tenth = (0.9 * self.supply_v, 1.1 * self.supply_v)
        low_v, high_v = self._SUPPLY_RANGE_V if is_reference else tenth
        current, voltage = replace(self.current_sense, gain=1), self._voltage_sense(1)
        for name, value in {
            "supply_min_v": low_v,
            "supply_max_v": high_v,
            "sense_ohm": current.rms_for(CURRENT_REFERENCE_V) / self.lamp_a,
            "divider": self.limit_v / voltage.rms_for(VOLTAGE_REFERENCE_V),
        }.items():
            if getattr(self, name) == 0:
                object.__setattr__(self, name, _Derived(value))

        for name, is_wrong, cause, other_v in (
            ("supply_min_v", self.supply_min_v > self.supply_v, "above supply_v", self.supply_v),
            ("supply_max_v", self.supply_max_v < self.supply_v, "below supply_v", self.supply_v),
            ("strike_v", self.strike_v <= self.lamp_v, "not above lamp_v", self.lamp_v),
            ("limit_v", self.limit_v <= self.lamp_v, "not above lamp_v", self.lamp_v),
        ):
            if is_wrong:
                value_v = si(getattr(self, name), "V")
                raise ParameterError(name, f"{value_v} is {cause}, which is {si(other_v, 'V')}")

    @property
    def current_sense(self) -> Detector:
        """From lamp current to the controller's current pin."""
        times = self.current_attack_s, self.current_release_s
        return Detector(self.sense_ohm, self.rectifier_v, *times, self.half_waves)

    @property
    def voltage_sense(self) -> Detector:
        """From lamp voltage to the controller's voltage pin."""
        return self._voltage_sense(1 / self.divider)

    def _voltage_sense(self, gain: float) -> Detector:
        times = self.voltage_attack_s, self.voltage_release_s
        return Detector(gain, self.rectifier_v, *times, self.half_waves)

    def lamp_voltage(self, current_a: float) -> float:
        """The lit lamp's voltage at a steady ``current_a``."""
        falling_v = self.lamp_v - self.negative_ohm * (current_a - self.lamp_a)
        return max(falling_v, LEAST_LAMP_V * self.lamp_v)

    @property
    def transformers(self) -> int:
        return 1 if self.ballast_farad else self.lamps

    @property
    def suffixes(self) -> list[str]:
        """What tells each lamp's nets and parts from the others'."""
        return [""] if self.lamps == 1 else [str(n + 1) for n in range(self.lamps)]

    def return_of(self, lamp: int) -> str:
        """What drawings call the place where a lamp, counted from 1, meets its sense resistor."""
        return "lamp return" if self.lamps == 1 else f"lamp {lamp} return"

    def high_side_of(self, transformer: int) -> str:
        """And what they call the place of a transformer's divider."""
        return "lamp high side" if self.transformers == 1 else f"lamp {transformer} high side"

    @property
    def lamp_factors(self) -> list[tuple[float, float]]:
        """For each lamp, the shares of ``lamp_v`` and of ``strike_v`` that it needs."""
        if self.lamps == 1:
            return [(1, 1)]
        places = (2 * n / (self.lamps - 1) - 1 for n in range(self.lamps))
        return [(1 + self.spread * x, 1 + self.spread * (x - 1)) for x in places]

    def tank_voltage(self, current_a: float, frequency_hz: float) -> float:
        """The voltage at the divider while the lamp that needs most carries ``current_a``."""
        lamp_v = self.lamp_voltage(current_a) + (self.lamp_factors[-1][0] - 1) * self.lamp_v
        return math.hypot(lamp_v, current_a * self._ballast_ohm(frequency_hz))

    def ballast_v(self, frequency_hz: float) -> float:
        """What a ballast capacitor drops at the rated current."""
        return self.lamp_a * self._ballast_ohm(frequency_hz)

    def striking_a(self, frequency_hz: float, crest_factor: float = math.sqrt(2)) -> float:
        """What the lit lamps must carry for the last one to strike, cold; at least ``lamp_a``.

        It is more only behind ballast capacitors that drop too little. They drop almost nothing of
        the harmonics, so a current with a higher ``crest_factor`` must read higher on a detector.
        """
        if self.transformers == self.lamps:
            return self.lamp_a
        needed_v = _STRIKE_MARGIN * self.cold_factor * self.strike_v * crest_factor / math.sqrt(2)
        return solve(lambda a: self.tank_voltage(a, frequency_hz), needed_v, self.lamp_a, 1.0)

    def primary_a(self, frequency_hz: float) -> float:
        """About the RMS current through the switches, at the rated light."""
        s, siemens = 2j * math.pi * frequency_hz, self.lamp_a / self.lamp_v
        share = self._lamp_share(s, siemens)
        each_a = abs(self._load_siemens(s, siemens) * self.lamp_v / share)
        return self.transformers * self.turns * each_a

    @property
    def resonance_hz(self) -> float:
        """Where the tank resonates with the lamp unlit."""

        def reactance(octaves: float) -> float:
            return self._tank(2**octaves, 0)[1].imag

        bare_hz = 1 / (2 * math.pi * math.sqrt(self.leakage_henry * self.parallel_farad))
        return float(2 ** solve(reactance, 0, math.log2(bare_hz), math.log2(bare_hz) + 6))

    def drive_for_voltage(
        self, voltage_v: float, frequency_hz: float, supply_v: float | None = None
    ) -> float:
        """The drive that holds an unlit lamp at ``voltage_v``; infinite if none does."""
        return self._drive_for(voltage_v, 0, frequency_hz, supply_v)

    def drive_for_current(
        self, current_a: float, frequency_hz: float, supply_v: float | None = None
    ) -> float:
        """The drive that holds ``current_a`` in the lit lamp; infinite if none does."""
        voltage_v = self.lamp_voltage(current_a)
        return self._drive_for(voltage_v, current_a / voltage_v, frequency_hz, supply_v)

    def open_voltage(
        self, drive: float, frequency_hz: float, supply_v: float | None = None
    ) -> float:
        """The steady voltage across an unlit lamp."""
        return solve(lambda v: self.drive_for_voltage(v, frequency_hz, supply_v), drive, 0, 1e6)

    def lamp_current(
        self, drive: float, frequency_hz: float, supply_v: float | None = None
    ) -> float:
        """The steady current in the lit lamp; 0 if this drive cannot keep it alight."""

        def needed(current_a: float) -> float:
            return self.drive_for_current(current_a, frequency_hz, supply_v)

        # The need falls with current before it rises, and only the rising branch is stable.
        steps = (self.lamp_a * 1.1**n for n in range(50, -32, -1))
        held_a = next((current_a for current_a in steps if needed(current_a) <= drive), None)
        return 0.0 if held_a is None else solve(needed, drive, held_a, 1.1 * held_a)

    def waveform(
        self, frequency_hz: float, supply_v: float | None = None, *, share: float = 1.0
    ) -> Waveform:
        """The lamp's current with its harmonics, at ``share`` of its rating if it can get that."""
        supply_v, current_a = supply_v or self.supply_v, share * self.lamp_a
        drive = min(self.drive_for_current(current_a, frequency_hz, supply_v), 1)
        if self._CLAMPS:
            drive = self._clamped_drive(current_a, frequency_hz, supply_v, most=1.1 * drive)
        return self._waveform_at(drive, current_a, frequency_hz, supply_v)

    def working_drive(self, current_a: float, frequency_hz: float, supply_v: float) -> float:
        """As :meth:`drive_for_current`, but right too for lamps behind ballast capacitors, which
        store so much that clamping diodes stop the primary's current in each gap."""
        drive = self.drive_for_current(current_a, frequency_hz, supply_v)
        if not (self.ballast_farad and self._CLAMPS) or drive > 1:
            return drive
        return self._clamped_drive(current_a, frequency_hz, supply_v, most=drive, halvings=16)

    @functools.lru_cache(maxsize=64)  # noqa: B019 (a stage is small, and this takes 50 ms)
    def clamped_slope(self, current_a: float, frequency_hz: float) -> float:
        """The drive for each unit of relative current, at the supply where that is least.

        Clamping diodes can make it several times what the first harmonic says. It is 0 where there
        are none, or where the tank cannot pass ``current_a``.
        """
        slopes = []
        for supply_v in (self.supply_min_v, self.supply_v, self.supply_max_v) * self._CLAMPS:
            low, high = (
                self._clamped_drive(share * current_a, frequency_hz, supply_v, most=1, halvings=10)
                for share in (0.9, 1.1)
            )
            slopes += [(high - low) / 0.2] * (high < _MOST_SHARE)
        return min(slopes, default=0.0)

    def _clamped_drive(
        self, current_a: float, hertz: float, supply_v: float, *, most: float, halvings: int = 7
    ) -> float:
        def given_a(drive: float) -> float:
            return self._waveform_at(drive, current_a, hertz, supply_v).rms

        goal_a = current_a * self.lamps / self.transformers
        return solve(given_a, goal_a, 0.0, min(most, 1), halvings=halvings)

    def _waveform_at(
        self, drive: float, current_a: float, frequency_hz: float, supply_v: float
    ) -> Waveform:
        """What one transformer gives its lamps, if they have their resistance at ``current_a``."""
        rad_s = 2 * math.pi * frequency_hz
        primary, abreast = self._source_ohm(1j * rad_s), self.lamps // self.transformers
        tank = Tank(
            series_ohm=self.winding_ohm + primary.real,
            henry=self.leakage_henry,
            series_per_farad=-rad_s * primary.imag,
            parallel_farad=self.parallel_farad,
            lamp_ohm=self.lamp_voltage(current_a) / current_a / abreast,
            ballast_per_farad=rad_s * self._ballast_ohm(frequency_hz) / abreast,
            switch_farad=2 * self.switch_farad / self.turns**2 / self.transformers,
            magnetising_henry=self.magnetising_henry,
            core_ohm=self.core_ohm,
        )
        clamp_v = self.turns * (supply_v + self.diode_v) * self._CLAMPS
        return tank.waveform(frequency_hz, drive, pulse_v=self.turns * supply_v, clamp_v=clamp_v)

    def drive_sensitivity(self, drive: float, frequency_hz: float) -> float:
        """How much more ``drive`` makes up for a lower supply, for each unit of relative fall."""
        if self._CLAMPS and drive > 0:
            less, more = (
                self._waveform_at(drive * k, self.lamp_a, frequency_hz, self.supply_v)
                for k in (0.95, 1.05)
            )
            rise = math.log(more.read_by(self.current_sense) / less.read_by(self.current_sense))
            return drive * 0.1 / max(rise, _LEAST_RISE)
        lag = self.current_lag(frequency_hz)
        share = solve(lambda share: self._drive(share, lag), drive, 0, _MOST_SHARE)
        return (self._drive(1.001 * share, lag) - self._drive(0.999 * share, lag)) / 0.002

    def current_lag(self, frequency_hz: float) -> float:
        """The angle by which the switches' current is behind their voltage, at the rated light."""
        return cmath.phase(self._tank(frequency_hz, self.lamp_a / self.lamp_v)[1])

    def is_ballasted(self, frequency_hz: float) -> bool:
        """Whether the drive that runs the lamp would also relight it after a gap of dimming."""
        glowing_v = _RESTRIKE_FACTOR * self.lamp_voltage(0)
        cooled = 1 - math.exp(-_LONGEST_GAP_S / self.afterglow_s)
        needed_v = min(self.strike_v, glowing_v + cooled * (self.strike_v - glowing_v))
        drive = min(self.drive_for_current(self.lamp_a, frequency_hz), 1)
        return self.open_voltage(drive, frequency_hz) >= needed_v

    def lamp_lag_s(self, frequency_hz: float) -> float:
        """The slow time constant of the rated current's answer to a change of source voltage.

        The lamp's resistance falls as its current rises, which draws more current still. It is
        infinite when the tank is too stiff a source for the current to settle at all.
        """
        siemens = self.lamp_a / self.lamp_v
        here, near = (abs(self._tank(frequency_hz, siemens * k)[0]) * k for k in (1, 1.001))
        slope = (near / here - 1) / 0.001
        if self.transformers < self.lamps:  # one lamp may also gain what another loses
            slope = max(slope, 1 / (1 + (siemens * self._ballast_ohm(frequency_hz)) ** 2))
        feedback = slope * (1 + self.negative_ohm * siemens)
        return self.plasma_s / (1 - feedback) if feedback < 1 else math.inf

    def _ballast_ohm(self, frequency_hz: float) -> float:
        return self.ballast_farad and 1 / (2 * math.pi * frequency_hz * self.ballast_farad)

    def _lamp_share(self, s: complex, lamp_siemens: float) -> complex:
        """Of the tank's voltage, which its ballast capacitor leaves to a lamp."""
        return 1 / (1 + lamp_siemens / (s * self.ballast_farad)) if self.ballast_farad else 1

    def _load_siemens(self, s: complex, lamp_siemens: float) -> complex:
        """All that one secondary feeds."""
        each = lamp_siemens * self._lamp_share(s, lamp_siemens)
        return self.lamps // self.transformers * each + s * self.parallel_farad

    def _source_ohm(self, s: complex) -> complex:
        """The switches and what is in series with them, as each secondary sees them."""
        return self._primary_ohm(s) * self.turns**2 * self.transformers

    def _tank(self, frequency_hz: float, lamp_siemens: float) -> tuple[complex, complex]:
        """Lamp volts for each volt from the switches, and the impedance that they drive."""
        s = 2j * math.pi * frequency_hz
        across_lamp = 1 / self._load_siemens(s, lamp_siemens)
        secondary = self.winding_ohm + s * self.leakage_henry + across_lamp
        core = 1 / (1 / secondary + 1 / (s * self.magnetising_henry) + 1 / self.core_ohm)
        impedance = core + self._source_ohm(s)
        gain = core / impedance * across_lamp / secondary
        return gain * self._lamp_share(s, lamp_siemens), impedance

    def _drive_for(
        self, voltage_v: float, lamp_siemens: float, frequency_hz: float, supply_v: float | None
    ) -> float:
        gain, impedance = self._tank(frequency_hz, lamp_siemens)
        square_v = math.sqrt(8) / math.pi * self.turns * (supply_v or self.supply_v)
        share = voltage_v / abs(gain) / square_v
        return self._drive(share, cmath.phase(impedance)) if share <= 1 else math.inf

    @abc.abstractmethod
    def _primary_ohm(self, s: complex) -> complex:
        """The impedance in series with the primary."""

    @abc.abstractmethod
    def _drive(self, share: float, lag: float) -> float:
        """The drive for ``share`` of a square wave's fundamental, its current ``lag`` behind."""
