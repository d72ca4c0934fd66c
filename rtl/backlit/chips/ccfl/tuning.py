"""A CCFL controller's loop gains and limits, worked out from the user's tank and lamp."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from ...stages.ccfl import CCFLStage
from ...stages.detector import Detector
from ...stages.full_bridge import FullBridgeStage
from ..base import Figure
from .datasheet import LIMIT_MV, REFERENCE_MV
from .limits import MOST_STRIKING_SHARE, REFERENCE_RANGE_MV

_WAITING_CREST = 2.0  # of the lit lamps, while a dark one leaves the tank ringing

_SAMPLING_S = 8e-6  # the age of an ADC's result, with its filter
_HARMONICS_DRIVE = 0.1  # by which the current can turn later than its fundamental does
_LEAST_SURGE_MV = 64  # so that a disturbance of 3 % is left to the linear loop
_ENOUGH, _AMPLE = 1.16, 1.3  # the lowest trip level, over the lamp's voltage at no current
_SLOWEST_RAD_S = 100.0
_DIMMEST = 0.4  # of its current, down to which a lamp burns steadily
_RELIGHT_FACTOR = 1.4  # of the lamp's voltage at no current: more than a warm lamp needs to strike


@dataclass(frozen=True, kw_only=True)
class TankTuning:
    """Design equations for ``stage``, whose drive is at most ``most_drive``.

    Gains are seconds of pulse width a second for each millivolt of error, at the highest supply.
    With ``retries``, the unlit tank is also driven to its limit at the operating frequency. A chip
    that ``dims_current`` raises its lamp's voltage by doing so. Each pulse loses ``dead_s`` of its
    width.
    """

    stage: CCFLStage
    operating_hz: float
    striking_hz: float
    most_drive: float
    retries: bool = False
    dims_current: bool = False
    dead_s: float = 0.0

    @property
    def current_a(self) -> float:
        """The lamp current at which the sense network gives the reference."""
        return self.stage.current_sense.rms_for(REFERENCE_MV / 1000)

    @property
    def limit_v(self) -> float:
        """The lamp voltage at which the divider gives the limit."""
        return self.stage.voltage_sense.rms_for(LIMIT_MV / 1000)

    def matched_reference_mv(self) -> int:
        """The reference that centres the current's error over the supply's range and, if the chip
        dims the current, over that range too.

        The sense network is sized for a sine, and reads a sharper current too high. Errors that are
        all under 2 % are left alone, and the result stays within the datasheets' limits.
        """
        stage = self.stage
        waves = [
            stage.waveform(self.operating_hz, v) for v in (stage.supply_min_v, stage.supply_max_v)
        ]
        if self.dims_current:
            waves.append(stage.waveform(self.operating_hz, share=_DIMMEST))
        reads = [wave.read_by(stage.current_sense) / wave.rms for wave in waves]
        if all(abs(read - 1) < 0.02 for read in reads):
            return REFERENCE_MV
        matched_mv = round(REFERENCE_MV * (min(reads) + max(reads)) / 2)
        return min(max(matched_mv, REFERENCE_RANGE_MV[0]), REFERENCE_RANGE_MV[1])

    def current_gain(self) -> float:
        """An integrator that crosses over at a third of the rate of all the loop's lags together.

        That leaves room for a lamp whose negative impedance is twice as steep, and whose lag is
        four times as long, as the stage says.
        """
        stage, hz = self.stage, self.operating_hz
        drive = self._drive_per_unit(
            lambda share: stage.working_drive(share * self.current_a, hz, stage.supply_max_v)
        )
        if not stage.ballast_farad:
            drive = max(drive, stage.clamped_slope(self.current_a, hz))
        return drive / (2 * hz) / REFERENCE_MV / (3 * self.lag_s()) / self._dead_time_gain()

    def _dead_time_gain(self) -> float:
        """By how much the stage's gain at a lower supply can exceed that at the highest.

        A wide pulse begins while the lagging current still flows backwards, and so gets its dead
        time back. Where that sets in, the pulse grows half as fast again as its width.
        """
        stage, hz = self.stage, self.operating_hz
        least, most = (
            min(stage.drive_for_current(self.current_a, hz, supply_v), self.most_drive)
            for supply_v in (stage.supply_max_v, stage.supply_min_v)
        )
        turning, dead = 1 - 2 * stage.current_lag(hz) / math.pi, 2 * hz * self.dead_s
        first = max(least, turning - dead - _HARMONICS_DRIVE)
        if not dead or first > min(most, turning + 2 * dead):
            return 1
        return max(1, 1.5 * stage.drive_sensitivity(least, hz) / stage.drive_sensitivity(first, hz))

    def surge_decay_s(self) -> float | None:
        """How fast to cut a surge of current, if the supply's range is too wide for one gain.

        The drive then falls by an eighth in the time that the current takes to answer.
        """
        is_wide = self.stage.supply_max_v > 1.5 * self.stage.supply_min_v
        return 8 * self.lag_s() if is_wide else None

    def surge_mv(self) -> int:
        """How far over the reference a surge begins: clear of the current pin's ripple."""
        ripple_mv = REFERENCE_MV * self.ripple(self.stage.current_sense)
        return max(_LEAST_SURGE_MV, 16 * math.ceil((32 + 0.6 * ripple_mv) / 16))

    def released_mv(self) -> int:
        """Where the voltage pin is clear of its limit, and not just in a trough of its ripple."""
        ripple_mv = LIMIT_MV * min(self.ripple(self.stage.voltage_sense), 0.5)
        return 64 * math.floor((LIMIT_MV - 16 - 0.6 * ripple_mv) / 64)

    def relight_mv(self) -> int:
        """A level on the voltage pin that is enough to strike a warm lamp."""
        stage, hz = self.stage, self.operating_hz
        needed_v = _RELIGHT_FACTOR * stage.tank_voltage(0, hz)
        share = max(needed_v, stage.tank_voltage(self.current_a, hz)) / self.limit_v
        return 64 * math.ceil(min(share, 1) * LIMIT_MV / 64)

    def striking_mv(self) -> int:
        """How far over the reference lit lamps must go, for the last of several to strike."""
        share = self.stage.striking_a(self.striking_hz, _WAITING_CREST) / self.stage.lamp_a
        return round(REFERENCE_MV * (min(share, MOST_STRIKING_SHARE) - 1))

    def sensitivity_s(self, width_s: float) -> float:
        """How much wider a pulse must be on a lower supply, for each unit of relative fall."""
        hz = self.operating_hz
        return self.stage.drive_sensitivity(2 * hz * (width_s - self.dead_s), hz) / (2 * hz)

    def supply_ripple_v(self) -> float:
        """About what the primary's current makes on the input capacitor, peak to peak."""
        stage, hz = self.stage, self.operating_hz
        peak_a = math.sqrt(2) * stage.primary_a(hz)
        return peak_a * (1 / (8 * hz * stage.input_farad) + stage.esr_ohm)

    def ripple(self, detector: Detector) -> float:
        """Peak to peak, as a share of the level: the droop while the rectifier is off."""
        conducting = detector.attack_s * (1 / detector.lag_s - 1 / detector.release_s)
        return (1 - conducting) / (detector.half_waves * self.operating_hz * detector.release_s)

    def lag_s(self) -> float:
        """All that lies between the drive and the reading of the current."""
        stage, hz = self.stage, self.operating_hz
        lamp_s = min(stage.lamp_lag_s(hz), 10 * stage.plasma_s)
        # The energy in the tank, over the power that its lamps take
        tank_v = stage.tank_voltage(stage.lamp_a, hz)
        stored = stage.transformers * stage.parallel_farad * tank_v**2
        stored += stage.lamps * stage.ballast_farad * stage.ballast_v(hz) ** 2
        tank_s = 2 * stored / (stage.lamps * stage.lamp_v * stage.lamp_a)
        return lamp_s + tank_s + stage.current_sense.lag_s + 0.75 / hz + _SAMPLING_S

    def voltage_gain(self) -> float:
        """An integrator slow enough for the unlit tank, which beats with its drive.

        At the beat the loop's gain peaks at the crossover divided by R/L, whatever the detuning,
        so crossing over at R/4L leaves 12 dB. The peak detector's release must be short beside it.
        """
        stage = self.stage
        rad_s = min(stage.winding_ohm / (4 * stage.leakage_henry), 0.2 / stage.voltage_release_s)

        def width_s(hz: float) -> float:
            return self._drive_per_unit(
                lambda share: stage.drive_for_voltage(share * self.limit_v, hz, stage.supply_max_v)
            ) / (2 * hz)

        least_s = min(width_s(self.striking_hz), width_s(self.operating_hz))
        return max(rad_s, _SLOWEST_RAD_S) * least_s / LIMIT_MV

    def _drive_per_unit(self, drive_for: Callable[[float], float]) -> float:
        """The least slope of drive against output, near 1 or as near as the tank can come."""
        drives = [drive_for(0.1 * n) for n in range(7, 12)]
        slopes = [(b - a) / 0.1 for a, b in pairwise(drives) if b < math.inf]
        # Where the lamp's own slope cancels the tank's there is no useful answer; cautions say so.
        return max(slopes[-1], 0.01) if slopes else self.most_drive

    def lit_trip_mv(self, *, dimmed: bool = False) -> int | None:
        """Where to cut the drive when a running lamp is lost, if that is below the limit.

        Each half-cycle can add twice the transformed supply to the peak, and the current that is
        flowing at the cut carries the voltage on, against that supply. The lowest supply has the
        widest pulses and the weakest brake. The level keeps clear of the lamp's own voltage,
        which is higher while its current is ``dimmed``.
        """
        stage = self.stage
        push_v, most_v = stage.turns * stage.supply_min_v, math.sqrt(2) * self.limit_v
        # (most + push)² = (cut + push)² + 4 · push · cut
        cut_v = math.sqrt((most_v + push_v) ** 2 + 8 * push_v**2) - 3 * push_v
        clear_v = 1.3 * stage.tank_voltage(self.current_a, self.operating_hz)
        if dimmed and self.dims_current:
            clear_v = max(clear_v, 1.2 * stage.tank_voltage(0, self.operating_hz))
        share = max(cut_v / most_v, clear_v / self.limit_v)
        return 16 * round(share * LIMIT_MV / 16) if share < 1 else None

    def firm_mv(self) -> int | None:
        """The current from which :meth:`lit_trip_mv` may guard a lamp that has just struck.

        Such a lamp runs near its voltage at no current, and may go out and strike again above that.
        If the level is not well clear of it, every start would trip.
        """
        return 128 if self.has_room() else 384 if self._clearance() >= _ENOUGH else None

    def has_room(self) -> bool:
        """Whether the lamp runs so far under :meth:`lit_trip_mv` that it never brushes it."""
        return self._clearance() >= _AMPLE

    def _clearance(self) -> float:
        idle_mv = LIMIT_MV * self.stage.tank_voltage(0, self.operating_hz) / self.limit_v
        return (self.lit_trip_mv() or LIMIT_MV) / idle_mv

    def surge_v(self) -> float:
        """Where the ring ends if the lamp is lost at the worst moment, as the RMS of a sine."""
        cut_v = math.sqrt(2) * self.limit_v * (self.lit_trip_mv() or LIMIT_MV) / LIMIT_MV
        push_v = self.stage.turns * self.stage.supply_min_v
        return (math.sqrt((cut_v + push_v) ** 2 + 4 * push_v * cut_v) - push_v) / math.sqrt(2)

    def figures(self) -> Iterator[Figure]:
        stage = self.stage
        yield Figure("Resonance, lamp unlit", "Hz", None, stage.resonance_hz)
        if isinstance(stage, FullBridgeStage):
            yield Figure("Resonance, lamp shorted", "Hz", None, stage.series_resonance_hz)
        yield Figure("Lamp current", "A", stage.lamp_a, self.current_a)
        yield Figure("Most lamp current at the lowest supply", "A", None, self.most_a())
        yield Figure("Open-lamp voltage limit", "V", stage.limit_v, self.limit_v)
        yield Figure("Most striking voltage at the lowest supply", "V", None, self.most_v())

    def most_a(self) -> float:
        return self.stage.lamp_current(self.most_drive, self.operating_hz, self.stage.supply_min_v)

    def most_v(self) -> float:
        """What the tank gives an unlit lamp, before the limit."""
        rates = [self.striking_hz, self.operating_hz] if self.retries else [self.striking_hz]
        stage = self.stage
        return max(stage.open_voltage(self.most_drive, hz, stage.supply_min_v) for hz in rates)
