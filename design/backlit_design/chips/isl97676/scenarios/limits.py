"""What the ISL97676's stage can stand, and how long the chip may take."""

import math

from backlit_sim.engine.trace import Trace
from backlit_sim.scenarios.bench import Bench
from backlit_sim.scenarios.campaign import Bound

from .suite import goal_a, is_direct, output_v, ovp_v, strings

STEADY_INPUT_S = 11e-3  # until a steady level on PWM has been read
SUPPLY_WAIT_S = 4e-3  # at most, until a supply that has come is believed

_SWITCH_A = 2.7  # the datasheet's highest current limit, for which switch and inductor are chosen
_SMALL_PACKAGE_W, _WARMING_S = (
    1.3,
    0.5,
)  # a SOT-23, and how long it takes to heat up
_THRESHOLD_RIPPLE_A = 0.02
_FULL_START_S = 20e-3  # of light: the soft start, and the headroom's search
_READINGS = 80  # of FB, that bring the output from its least to what the strings need


def most_switch_a(bench: Bench) -> float:
    return float(min(_SWITCH_A, bench.setup.stage.switch_rating_a or _SWITCH_A))


def most_pulse_a(ohm: float, seconds: float) -> float:
    """What a small MOSFET of ``ohm`` takes once. Its heating goes with the root of the time."""
    return math.sqrt(_SMALL_PACKAGE_W * math.sqrt(_WARMING_S / seconds) / max(ohm, 0.02))


def _cathode_farad(bench: Bench) -> float:
    stage = bench.setup.stage
    return float(stage.fb_farad + stage.grouped * bench.setup.plan.cathode_farad)


def charging_a(bench: Bench, inductor_a: float) -> float:
    """What a cathode takes through its LEDs while ``inductor_a`` lifts the output."""
    return float(inductor_a * _cathode_farad(bench) / bench.setup.stage.output_farad)


def ratings(bench: Bench) -> list[Bound]:
    """The switch's current, the highest OVP limit of the datasheet, and the LEDs' current.

    An output that rises also charges the cathodes through the LEDs, for some microseconds.
    """
    return [
        Bound("i_switch", "A", most_switch_a(bench)),
        Bound("v_out", "V", 1.025 * ovp_v(bench)),
        Bound(
            f"i_led{strings(bench)[0]}", "A", 1.05 * goal_a(bench) + charging_a(bench, _SWITCH_A)
        ),
    ]


def check_ratings(bench: Bench, name: str, trace: Trace) -> None:
    for net, unit, most in ratings(bench):
        bench.check(f"{name}, peak of {net}", trace.max(net), unit, high=most)


def settling_s(bench: Bench) -> float:
    """A pulse of a sink that is long enough for its FB to settle and be read."""
    stage = bench.setup.stage
    farad = _cathode_farad(bench) + stage.string_farad
    return float(6 * stage.leds * stage.led_ohm * farad + 15e-9 + 3 / bench.clock_hz)


def skips_pulses(bench: Bench, supply_v: float, frequency_hz: float) -> bool:
    """Whether full light needs pulses of the switch that are near the shortest, or shorter."""
    stage, load_a = bench.setup.stage, goal_a(bench) * len(strings(bench))
    peak_a = stage.peak_a(supply_v, output_v(bench), load_a, frequency_hz)
    on_s = min(
        stage.duty(supply_v, output_v(bench)) / frequency_hz,
        peak_a * stage.inductor_henry / supply_v,
    )
    spare_s = on_s - (stage.blanking_s + 75e-9 + 2 / bench.clock_hz)
    return bool(spare_s * supply_v / stage.inductor_henry < _THRESHOLD_RIPPLE_A + peak_a / 10)


def fall_s(bench: Bench) -> float:
    """For the output to come down from its limit with a string off, and the headroom to settle."""
    load_a = goal_a(bench) * max(1, len(strings(bench)) - 1)
    return float(10e-3 + bench.setup.stage.output_farad * (ovp_v(bench) - output_v(bench)) / load_a)


def precharge_s(bench: Bench, supply_v: float) -> float:
    """From a supply that is believed to the first pulse, with an empty output."""
    stage = bench.setup.stage
    charge_s = stage.precharge_ohm * stage.output_farad * math.log(supply_v / (supply_v - 1.4))
    return float(charge_s + stage.inrush_s + 1e-3)


def climb_s(bench: Bench, duty: float, period_s: float, fsw_v: float) -> float:
    """From the first pulse to the right light. The output is found only while a sink is on."""
    shifted = not is_direct(bench) and not 1.2 <= fsw_v < 3.6
    pulses = len(strings(bench)) if shifted else 1
    readings = pulses * (2 if duty * period_s > 40e-6 else 1)
    by_pulses_s = _FULL_START_S + _READINGS / readings * period_s
    return min(_FULL_START_S / min(1, pulses * duty), by_pulses_s)
