"""From the OB3309's parts and stage to the numbers of its blocks, and what to say of them."""

from collections.abc import Iterator
from typing import NamedTuple

from ...cores.inverter_modulators import PushPullModulator
from ...cores.inverter_oscillator import InverterOscillator
from ...errors import blame
from ...stages.push_pull import PushPullStage
from ...units import clocks_for, require_positive, si
from ..base import Caution, Figure, recommend
from ..ccfl import limits
from ..ccfl.cautions import tank_cautions
from ..ccfl.inverter import Inverter, Ramps
from ..ccfl.tuning import TankTuning
from .datasheet import (
    BLANKING_S,
    BURST_HZ_FARAD_OHM,
    CMP_FULL_V,
    DEBOUNCE_S,
    LIT_MV,
    MAX_DUTY,
    PRT_TIMER_A,
    PRT_TIMER_V,
    RETRY_S,
    SHORTEST_JUDGED_S,
    SOFT_OFF_A,
    SOFT_ON_A,
    SOFT_START_V,
    STRIKE_S_PER_FARAD,
    SWITCHING_HZ_OHM,
)

_MIN_ON_S = 100e-9


class Delays(NamedTuple):
    """The achieved waits. A lamp that strikes at the last moment and then fails passes most."""

    soft_start_s: float
    ignition_s: float  # the strike time
    retry_s: float
    blanking_s: float
    burst_period_s: float  # a fault goes unseen until the next burst; 0 without a burst oscillator
    ring_up_s: float  # at the start of a burst, before it is judged
    debounce_s: float  # of open-lamp and over-voltage protection
    prt_s: float


class Tuning:
    """What the parts ask for, checked.

    ``oscillator`` is made here, because the slopes in ``ramps`` follow from its counts.
    """

    def __init__(
        self,
        stage: PushPullStage,
        *,
        clock_hz: float,
        rt_ohm: float,
        ri_ohm: float,
        bf_farad: float | None,
        stime_farad: float,
        cmp_farad: float,
    ) -> None:
        require_positive(rt_ohm=rt_ohm, ri_ohm=ri_ohm, stime_farad=stime_farad, cmp_farad=cmp_farad)
        self._clock_hz = clock_hz

        operating_hz = SWITCHING_HZ_OHM / rt_ohm
        striking_hz = operating_hz + SWITCHING_HZ_OHM / ri_ohm
        with blame(operating_hz="rt_ohm", striking_hz="ri_ohm"):
            self.oscillator = InverterOscillator(
                clock_hz=clock_hz,
                operating_hz=operating_hz,
                striking_hz=striking_hz,
                max_share=2 * MAX_DUTY,
                min_s=_MIN_ON_S,
                balanced=True,
            )
        operating, striking = self.oscillator.operating, self.oscillator.striking
        self.max_on_s = operating.longest / clock_hz
        self.dead_s = min(operating.gap, striking.gap) / clock_hz
        self.tank = TankTuning(
            stage=stage,
            operating_hz=operating_hz,
            striking_hz=striking_hz,
            most_drive=2 * MAX_DUTY,
            retries=True,
            dims_current=True,
        )

        self.burst_hz = None
        if bf_farad is not None:
            require_positive(bf_farad=bf_farad)
            self.burst_hz = BURST_HZ_FARAD_OHM / bf_farad / rt_ohm
            limits.require_burst_hz("bf_farad", self.burst_hz, operating_hz)

        self.ignition_s = STRIKE_S_PER_FARAD * stime_farad
        self.prt_s = PRT_TIMER_V / PRT_TIMER_A * stime_farad
        limits.require_ignition_s("stime_farad", "a strike time", self.ignition_s)
        self.tick_s = limits.tick_s(self.prt_s)

        coulombs, parallel_ohm = CMP_FULL_V * cmp_farad, 1 / (1 / rt_ohm + 1 / ri_ohm)
        self._soft_start_s = coulombs * parallel_ohm / SOFT_START_V
        self._soft_on_s, self._soft_off_s = coulombs / SOFT_ON_A, coulombs / SOFT_OFF_A
        limits.require_soft_start_s("cmp_farad", self._soft_start_s)
        self.ramps = Ramps(
            soft_per_s=[striking.longest / self._soft_start_s],
            rise_per_s=operating.longest / self._soft_on_s,
            fall_per_s=operating.longest / self._soft_off_s,
            settle_s=SHORTEST_JUDGED_S,
            least_width=clocks_for(_MIN_ON_S, clock_hz),
        )

    def figures(self, inverter: Inverter[PushPullModulator], delays: Delays) -> Iterator[Figure]:
        """What was asked for, beside what ``inverter`` and the timers achieve."""
        tank, clock_hz, burst = self.tank, self._clock_hz, inverter.burst
        operating, striking = self.oscillator.operating, self.oscillator.striking
        yield Figure("Operating frequency", "Hz", tank.operating_hz, clock_hz / operating.period)
        yield Figure("Striking frequency", "Hz", tank.striking_hz, clock_hz / striking.period)
        yield Figure("Greatest duty", "%", MAX_DUTY, operating.longest / operating.period)
        if self.burst_hz is not None:
            yield Figure("Burst frequency", "Hz", self.burst_hz, 1 / delays.burst_period_s)
        yield Figure("Soft start", "s", self._soft_start_s, delays.soft_start_s)
        yield Figure("Soft on", "s", self._soft_on_s, operating.longest / burst.achieved_rise_per_s)
        soft_off_s = operating.longest / burst.achieved_fall_per_s
        yield Figure("Soft off", "s", self._soft_off_s, soft_off_s)
        yield Figure("Strike time", "s", self.ignition_s, delays.ignition_s)
        yield Figure("Retry", "s", RETRY_S, delays.retry_s)
        yield Figure("Blanking", "s", BLANKING_S, delays.blanking_s)
        yield Figure("Open-lamp and VS delay", "s", DEBOUNCE_S, delays.debounce_s)
        yield Figure("PRT delay", "s", self.prt_s, delays.prt_s)
        yield from tank.figures()

    def cautions(self) -> Iterator[Caution]:
        tank, hz = self.tank, limits.RECOMMENDED_HZ
        yield from recommend("rt_ohm", "an operating frequency", tank.operating_hz, "Hz", *hz)
        yield from recommend("ri_ohm", "a striking frequency", tank.striking_hz, "Hz", *hz)
        yield from tank_cautions(
            tank, striking_part="ri_ohm", operating_part="rt_ohm", lit_mv=LIT_MV
        )
        drive = tank.stage.drive_for_current(tank.current_a, tank.operating_hz)
        if (arrival_s := self._soft_on_s * min(drive / tank.most_drive, 1)) > SHORTEST_JUDGED_S:
            cause = (
                f"a burst takes {si(arrival_s, 's', 3)} to reach its drive, but is judged after "
                f"{si(SHORTEST_JUDGED_S, 's')}, so short bursts may be taken for an open lamp; "
                "lower the capacitor"
            )
            yield Caution("cmp_farad", cause)
