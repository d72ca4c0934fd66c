"""The OZ9906's inputs and plots, its datasheet's equations, and what its stage allows."""

import math
from dataclasses import replace

import numpy as np

from backlit.stages import BuckStage
from backlit_sim.scenarios.bench import Bench
from backlit_sim.scenarios.campaign import Bound
from backlit_sim.scenarios.suite import Control, Panel, Suite

_ALL = range(1, 7)
_ADC_SAMPLE_S = 3.4e-6  # two frames of the ADC, and the handshakes between them

SUITE = Suite(
    model="buck",
    controls={
        "ena": Control("", 1, "enable"),
        "pwm": Control("", 1, "external PWM dimming"),
        "vsync": Control("", 0, "frame sync"),
        "adim": Control("V", 2.5, "analog dimming"),
        "pdim": Control("V", 3.3, "internal PWM duty"),
        "scpt": Control("V", 0.8, "short-circuit threshold"),
        "sel": Control("V", 5.0, "VSYNC multiple"),
        "vcc": Control("V", 12.0, "driver supply"),
        "vref": Control("V", 5.0, "5 V reference"),
        **{f"shorted_leds{n}": Control("", 0, f"LEDs shorted in string {n}") for n in _ALL},
        **{f"open{n}": Control("", 0, f"string {n} is broken") for n in _ALL},
        **{f"shorted_inductor{n}": Control("", 0, f"inductor {n} is shorted") for n in _ALL},
        "spike_s": Control("s", 0, "forces the length of the spike at each turn-on"),
        "spike_a": Control("A", 0, "and its height"),
    },
    panels=(
        Panel("String currents", "A", [f"i_led{n}" for n in _ALL]),
        Panel("Light, as mean LED current", "A", ["light"]),
        Panel("Gates", "", [f"drv{n}" for n in _ALL]),
        Panel("Enable, sync and faults", "", ["ena", "pwm", "vsync", "status"]),
        Panel("Supplies", "V", ["v_supply", "vcc", "vref"]),
        Panel("Dimming inputs", "V", ["adim", "pdim"]),
    ),
)


def strings(bench: Bench) -> list[int]:
    """The strings that are fitted."""
    return [n for n in _ALL if n not in bench.setup.stage.unused]


def switching_hz(bench: Bench) -> float:
    return float(22_000e6 / bench.setup.parts["rt_ohm"])


def dimming_hz(bench: Bench) -> float:
    return float(550e6 / bench.setup.parts["lrt_ohm"])


def fault_delay_s(bench: Bench) -> float:
    return float(1e6 * bench.setup.parts["timer_farad"])


def adim_a(bench: Bench, adim_v: float) -> float:
    """ADJ/R for ``adim_v``."""
    return float(np.clip(adim_v / 5, 0.1, 0.5) / bench.setup.stage.sense_ohm)


def goal_a(bench: Bench) -> float:
    """ADJ/R for the present ADIM."""
    return adim_a(bench, bench.get("adim"))


def share_of(pdim_v: float) -> float:
    """The share of full light that ``pdim_v`` asks for."""
    return float(np.clip((pdim_v - 0.1) / 3, 0, 1))


def pdim_share(bench: Bench) -> float:
    return share_of(bench.get("pdim"))


def supply_corners(bench: Bench) -> tuple[float, float, float]:
    """The highest, the lowest and the usual LED supply."""
    stage = bench.setup.stage
    low_v, high_v = stage.supply_range_v(adim_a(bench, 2.5))
    return high_v, low_v, stage.supply_v


def stage_at(bench: Bench, supply_v: float, string: float = 3.5) -> BuckStage:
    """The stage on ``supply_v``, with the LEDs of ``string``. String 1 has the lowest voltage."""
    stage: BuckStage = bench.setup.stage
    led_v = max(1, stage.led_v * (1 + stage.mismatch * (string - 3.5) / 2.5))
    return replace(stage, supply_v=supply_v, supply_min_v=0, supply_max_v=0, led_v=led_v)


def flowing(bench: Bench, string: float = 3.5) -> float:
    """The present share of ADJ/R that ``string`` gets: 1, unless its ripple reaches zero."""
    stage = stage_at(bench, bench.get("supply_v"), string)
    return stage.flowing(goal_a(bench), switching_hz(bench))


def led_bounds(bench: Bench) -> list[Bound]:
    """The LEDs' pulsed rating, which is commonly twice their rated current or more."""
    most_a = bench.setup.stage.led_peak_a or 2 * adim_a(bench, 2.5)
    return [Bound(f"i_led{n}", "A", most_a) for n in strings(bench)]


def sample_round_s(bench: Bench) -> float:
    """The time in which one ADC can sample all six strings, each in a cycle of its own.

    It starts on a sample in the middle of a pulse, which is a third of a cycle or so.
    """
    return 6 * math.ceil(1 / 3 + _ADC_SAMPLE_S * switching_hz(bench)) / switching_hz(bench)


def lag_s(bench: Bench) -> float:
    """The longest time constant that a well-damped loop round this stage should need."""
    stage = bench.setup.stage
    led_ohm = stage.leds * stage.led_ohm
    lags_s = stage.inductor_henry / stage.on_ohm + sample_round_s(bench) / 2
    lags_s += 1 / switching_hz(bench) + led_ohm * stage.string_farad
    return float(6 * lags_s)


def start_s(bench: Bench, current_a: float, *, climb: float = 0.25) -> float:
    """The time allowed for reaching ``current_a``, from the share ``climb`` under the LEDs' knee.

    Below the knee the ripple alone flows, and the loop is driven by what that leaves of the error.
    """
    stage = stage_at(bench, max(supply_corners(bench)))
    error_a = max(current_a - stage.ripple_a(0, switching_hz(bench)) / 2, current_a / 4)
    return lag_s(bench) * (5 + climb * stage.knee_v / (error_a * stage.on_ohm))
