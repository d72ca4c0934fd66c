"""What the OZ9906 tells its user: delays, figures and cautions."""

from collections.abc import Iterator
from typing import NamedTuple

from ...cores.supply_sense import SupplySense
from ...units import si
from ..base import Caution, Figure, recommend
from ..blanking import blanking_cautions
from .datasheet import ADJ_MAX_MV, ADJ_MIN_MV, MIN_ON_S
from .dimming import Dimming
from .fault_latch import FaultLatch
from .regulators import StringRegulators
from .tuning import Tuning

_RECOMMENDED_SWITCHING_HZ = (100e3, 1e6)
_RECOMMENDED_DIMMING_HZ = (2e3, 10e3)
_SETTLING_LAGS = 5
# A start takes the same lit time at any duty. The monitor holds a host off for the delays' sum, so
# they cover the least ADIM down to this duty, and full ADIM some five times deeper.
_DIMMED = 0.1


class Delays(NamedTuple):
    """The waits between enable and a protection, in seconds."""

    supply_s: float  # for an LED supply that is sensed to be believed
    soft_start_s: float  # at the least ADIM, dimmed to 10 %; a short is looked for after it
    fault_s: float


def _start_s(tuning: Tuning, regulators: StringRegulators, adj_mv: float) -> float:
    """The time that the slowest string must be lit to come within 1 % of its current."""
    gain = regulators.achieved_v_per_mv
    return tuning.climb_s(gain, adj_mv) + _SETTLING_LAGS * tuning.lag_s(gain)


def delays(
    tuning: Tuning, regulators: StringRegulators, latch: FaultLatch, supply: SupplySense | None
) -> Delays:
    return Delays(
        supply_s=supply.longest_wait_s if supply else 0.0,
        soft_start_s=_start_s(tuning, regulators, ADJ_MIN_MV) / _DIMMED,
        fault_s=latch.achieved_s,
    )


def figures(
    tuning: Tuning, regulators: StringRegulators, dimming: Dimming, latch: FaultLatch
) -> list[Figure]:
    stage, full_a = tuning.stage, tuning.current_a(ADJ_MAX_MV)
    supply = zip(("LED supply lost", "LED supply back"), tuning.supply_limits_v(), strict=True)
    return [
        Figure("Switching frequency", "Hz", tuning.switching_hz, regulators.achieved_hz),
        Figure("Spread spectrum, ±", "%", tuning.spread, regulators.achieved_spread),
        Figure("Minimum on-time", "s", MIN_ON_S, regulators.achieved_min_on_s),
        Figure("Blanking", "s", stage.blanking_s, regulators.achieved_blanking_s),
        Figure("Dimming frequency", "Hz", tuning.dimming_hz, dimming.achieved_hz),
        Figure("Fault delay", "s", tuning.fault_delay_s(), latch.achieved_s),
        Figure("String current at full scale", "A", None, full_a),
        Figure("Duty at full scale", "%", None, stage.duty(full_a)),
        Figure("Ripple at full scale", "A", None, stage.ripple_a(full_a, tuning.switching_hz)),
        Figure("Rise time of a dimming pulse", "s", None, stage.rise_s(full_a)),
        Figure("Soft start at full scale", "s", None, _start_s(tuning, regulators, ADJ_MAX_MV)),
        Figure("Soft start at the least ADIM", "s", None, _start_s(tuning, regulators, ADJ_MIN_MV)),
        Figure("Soft start at 1 % PWM", "s", None, _start_s(tuning, regulators, ADJ_MAX_MV) / 0.01),
        *(Figure(name, "V", None, volts) for name, volts in supply if tuning.sense_supply),
    ]


def cautions(tuning: Tuning, regulators: StringRegulators) -> Iterator[Caution]:
    stage, least_a = tuning.stage, tuning.current_a(ADJ_MIN_MV)
    switching_hz, dimming_hz = tuning.switching_hz, tuning.dimming_hz
    yield from recommend(
        "rt_ohm", "a switching frequency", switching_hz, "Hz", *_RECOMMENDED_SWITCHING_HZ
    )
    yield from recommend(
        "lrt_ohm", "a dimming frequency", dimming_hz, "Hz", *_RECOMMENDED_DIMMING_HZ
    )
    yield from blanking_cautions(stage)
    start_s = _start_s(tuning, regulators, ADJ_MAX_MV)
    if 2 * start_s > tuning.fault_delay_s():
        cause = f"a soft start of {si(start_s, 's', 2)} may be taken for an open string; raise this"
        yield Caution("timer_farad", cause)
    low_v, needed_v = tuning.supply_range_v[0], stage.needed_v(tuning.current_a(ADJ_MAX_MV))
    if low_v < needed_v:
        cause = f"the highest string needs {si(needed_v, 'V')} for its full current; raise this"
        yield Caution("supply_min_v", cause)
    if stage.string_farad * stage.leds * stage.led_ohm * dimming_hz > 0.02:
        cause = "it blurs the dimming pulses, so light will stray from the PDIM law; lower it"
        yield Caution("string_farad", cause)
    if (share := stage.flowing(least_a, switching_hz)) < 1:
        yield Caution(
            "inductor_henry",
            f"ripple of {si(stage.ripple_a(least_a, switching_hz), 'A')} reaches zero at the least "
            f"current of {si(least_a, 'A')}, so the least ADIM gives {si(share, '%', 2)} of ADJ/R; "
            "raise the inductance",
        )
    if (duty := stage.duty(least_a, knee=1 - stage.mismatch)) < MIN_ON_S * switching_hz:
        yield Caution(
            "supply_v",
            f"a duty of {si(duty, '%', 3)} needs pulses under the minimum of {si(MIN_ON_S, 's')}, "
            "so the current will be too high; lower the supply or the frequency",
        )
    # A pulse may end anywhere in the ripple, and the tail's light is more or less for that.
    if (1 - stage.duty(tuning.current_a(ADJ_MAX_MV))) * dimming_hz > 0.012 * switching_hz:
        yield Caution(
            "lrt_ohm",
            f"a dimming period has only {switching_hz / dimming_hz:.0f} switching cycles, so light "
            "may stray from the PDIM law by over 2 % of full; dim more slowly, or switch faster",
        )
    if (rise_s := stage.rise_s(tuning.current_a(ADJ_MAX_MV))) * dimming_hz > 0.2:
        yield Caution(
            "inductor_henry",
            f"the current takes {si(rise_s, 's')} to rise, over a fifth of the dimming period, "
            "so light will stray from the PDIM law; lower the inductance",
        )
