"""From the OZ960's parts and stage to the numbers of its blocks, and what to say of them."""

from collections.abc import Iterator
from typing import NamedTuple

from ...cores.inverter_modulators import PhaseShiftModulator
from ...cores.inverter_oscillator import InverterOscillator
from ...errors import ParameterError, blame
from ...stages.full_bridge import FullBridgeStage
from ...units import require_positive, si
from ..base import Caution, Figure, recommend
from ..ccfl import limits
from ..ccfl.cautions import tank_cautions
from ..ccfl.datasheet import REFERENCE_MV
from ..ccfl.inverter import Inverter, Ramps
from ..ccfl.tuning import TankTuning
from .datasheet import (
    BURST_HZ_FARAD,
    DEAD_S,
    IGNITION_S_PER_FARAD,
    LIT_SHARE,
    MAX_OVERLAP,
    MIN_OVERLAP,
    RAMP_PEAK_MV,
    RAMP_VALLEY_MV,
    SST_A,
    SWITCHING_HZ_OHM_FARAD,
)

LIT_MV = round(LIT_SHARE * REFERENCE_MV)
SOFT_START_S_PER_FARAD = RAMP_PEAK_MV / 1000 / SST_A

_RECOMMENDED_OHM = (50e3, 150e3)
_HIGHEST_HZ = 240e3  # beyond it the dead time no longer fits beside the greatest overlap
_SOFT_EDGE_SLOPE = 1 / 8  # of pulse width against time: a burst is at full overlap in 3.4 cycles


class Delays(NamedTuple):
    """The achieved waits. A lamp that strikes at the last moment and is then lost passes most."""

    soft_start_s: float
    ignition_s: float
    burst_period_s: float  # a lost lamp goes unseen until the next burst
    ring_up_s: float  # at the start of a burst, before its current is judged
    lamp_loss_s: float


class Tuning:
    """What the parts ask for, checked.

    ``oscillator`` is made here, because the slopes in ``ramps`` follow from its counts.
    """

    def __init__(
        self,
        stage: FullBridgeStage,
        *,
        clock_hz: float,
        rt_ohm: float,
        ct_farad: float,
        rt1_ohm: float | None,
        lct_farad: float,
        ctimr_farad: float,
        sst_farad: float,
    ) -> None:
        require_positive(rt_ohm=rt_ohm, ct_farad=ct_farad, lct_farad=lct_farad)
        require_positive(ctimr_farad=ctimr_farad, sst_farad=sst_farad)
        self._clock_hz, self._rt_ohm, self._has_rt1 = clock_hz, rt_ohm, rt1_ohm is not None

        operating_hz = striking_hz = SWITCHING_HZ_OHM_FARAD / rt_ohm / ct_farad
        if rt1_ohm is not None:
            require_positive(rt1_ohm=rt1_ohm)
            striking_hz *= 1 + rt_ohm / rt1_ohm
        self.oscillator = _oscillator(clock_hz, operating_hz, striking_hz)
        operating, striking = self.oscillator.operating, self.oscillator.striking
        self.period_s = operating.period / clock_hz
        self.tank = TankTuning(
            stage=stage,
            operating_hz=operating_hz,
            striking_hz=striking_hz,
            most_drive=MAX_OVERLAP,
            dead_s=DEAD_S,
        )

        self.burst_hz = BURST_HZ_FARAD / lct_farad
        limits.require_burst_hz("lct_farad", self.burst_hz, operating_hz)

        self.ignition_s = IGNITION_S_PER_FARAD * ctimr_farad
        self.soft_start_s = SOFT_START_S_PER_FARAD * sst_farad
        limits.require_ignition_s("ctimr_farad", "an ignition time", self.ignition_s)
        limits.require_soft_start_s("sst_farad", self.soft_start_s)
        self.tick_s = limits.tick_s(min(self.ignition_s, self.soft_start_s))
        # The pulse width is a straight line in SST, from the least at the ramp's valley to the most
        # at its peak. The drive waits until that line passes zero.
        rising_s = self.soft_start_s * (1 - RAMP_VALLEY_MV / RAMP_PEAK_MV)
        soft_per_s = [(at.longest - at.shortest) / rising_s for at in (striking, operating)]
        self.waiting_s = self.soft_start_s - striking.longest / soft_per_s[0]

        edge_per_s = clock_hz * _SOFT_EDGE_SLOPE
        edge_s = operating.longest / edge_per_s
        self.ramps = Ramps(
            soft_per_s=soft_per_s,
            rise_per_s=edge_per_s,
            fall_per_s=edge_per_s,
            settle_s=edge_s + 4 * stage.current_sense.lag_s + 3 * stage.plasma_s,
            patient=True,
        )

    def figures(self, inverter: Inverter[PhaseShiftModulator], delays: Delays) -> Iterator[Figure]:
        """What was asked for, beside what ``inverter`` and the timers achieve."""
        tank, clock_hz = self.tank, self._clock_hz
        operating, striking = self.oscillator.operating, self.oscillator.striking
        dead_s = inverter.modulator.achieved_dead_s
        least, most = (
            2 * (clocks / clock_hz - dead_s) / self.period_s
            for clocks in (operating.shortest, operating.longest)
        )
        yield Figure("Operating frequency", "Hz", tank.operating_hz, 1 / self.period_s)
        yield Figure("Striking frequency", "Hz", tank.striking_hz, clock_hz / striking.period)
        yield Figure("Least overlap", "%", MIN_OVERLAP, least)
        yield Figure("Greatest overlap", "%", MAX_OVERLAP, most)
        yield Figure("Break before make", "s", DEAD_S, dead_s)
        yield Figure("Burst frequency", "Hz", self.burst_hz, 1 / delays.burst_period_s)
        yield Figure("Soft start", "s", self.soft_start_s, delays.soft_start_s)
        yield Figure("Ignition time", "s", self.ignition_s, delays.ignition_s)
        yield Figure("Delay of the lamp-loss latch", "s", None, delays.lamp_loss_s)
        yield from tank.figures()

    def cautions(self) -> Iterator[Caution]:
        tank, hz = self.tank, limits.RECOMMENDED_HZ
        yield from recommend("rt_ohm", "an operating frequency", tank.operating_hz, "Hz", *hz)
        yield from recommend("rt_ohm", "a resistor", self._rt_ohm, "Ω", *_RECOMMENDED_OHM)
        if self._has_rt1:
            yield from recommend("rt1_ohm", "a striking frequency", tank.striking_hz, "Hz", *hz)
        if self.soft_start_s > self.ignition_s:
            cause = (
                f"the ignition time of {si(self.ignition_s, 's')} is over before the soft start of "
                f"{si(self.soft_start_s, 's')}, so the lamp may never get its striking voltage"
            )
            yield Caution("ctimr_farad", cause)
        striking_part = "rt1_ohm" if self._has_rt1 else "rt_ohm"
        yield from tank_cautions(
            tank, striking_part=striking_part, operating_part="rt_ohm", lit_mv=LIT_MV
        )


def _oscillator(clock_hz: float, operating_hz: float, striking_hz: float) -> InverterOscillator:
    for part, hz in (("rt_ohm", operating_hz), ("rt1_ohm", striking_hz)):
        if hz > _HIGHEST_HZ:
            raise ParameterError(
                part,
                f"at {si(hz, 'Hz')} the dead time leaves no room for an overlap of "
                f"{si(MAX_OVERLAP, '%')}; the most is {si(_HIGHEST_HZ, 'Hz')}",
            )
    with blame(operating_hz="rt_ohm", striking_hz="rt1_ohm"):
        return InverterOscillator(
            clock_hz=clock_hz,
            operating_hz=operating_hz,
            striking_hz=striking_hz,
            min_share=MIN_OVERLAP,
            max_share=MAX_OVERLAP,
            extra_s=DEAD_S,
        )
