"""The ISL97676's inputs and plots, its datasheet's equations, and steps that scenarios share."""

import math
from collections.abc import Sequence

import numpy as np

from backlit_sim.engine.trace import Trace
from backlit_sim.scenarios.bench import Bench
from backlit_sim.scenarios.suite import Control, NotApplicable, Panel, Suite

ALL = range(1, 7)
INPUT_HZ = 20e3  # of the PWM input, where it is digitized
DIRECT_HZ = 2e3  # and where the sinks follow it
_LONGEST_START_S = 0.3


def _each(name: str, unit: str, meaning: str) -> dict[str, Control]:
    return {f"{name}{n}": Control(unit, 0, meaning.format(n)) for n in ALL}


SUITE = Suite(
    model="sink_boost",
    unplotted=[Panel("Current in the boost switch", "A", ("i_switch",))],
    controls={
        "en": Control("", 1, "enable"),
        "pwm": Control("", 1, "PWM dimming"),
        "fsw": Control("V", 0, "switching frequency and phase shift"),
        "ambient_c": Control("°C", 25, "temperature of the sensor with no power in the sinks"),
        "heating_c_per_w": Control("", 0, "its rise for each watt in the sinks, in °C"),
        "output_short": Control("", 0, "the output is shorted to ground"),
        "shorted_inductor": Control("", 0, "the inductor is shorted"),
        "spike_s": Control("s", 0, "forces the length of the spike at each turn-on"),
        "spike_a": Control("A", 0, "and its height"),
        **_each("open", "", "string {} is broken"),
        **_each("shorted_leds", "", "LEDs shorted in string {}"),
        **_each("zener_leds", "", "LEDs of string {} that are open, each bypassed by a zener"),
        **_each("extra_v", "V", "added to the forward voltage of string {}"),
        "zener_v": Control("V", 5.6, "voltage of one bypass zener"),
    },
    panels=(
        Panel("Input and output", "V", ["v_supply", "v_out"]),
        Panel("String currents", "A", [f"i_led{n}" for n in ALL]),
        Panel("Current of all strings, and light as mean LED current", "A", ["i_total", "light"]),
        Panel("FB", "V", [f"fb{n}" for n in ALL]),
        Panel("Inductor current and its commanded peak", "A", ["i_inductor", "peak_level"]),
        Panel("Temperature", "°C", ["temp"]),
        Panel("Sinks", "", [f"sink{n}" for n in ALL]),
        Panel("Inputs and switches", "", ["en", "pwm", "fault_fet", "boost"]),
    ),
)


def strings(bench: Bench) -> list[int]:
    """The strings that are fitted, from the lowest forward voltage to the highest."""
    return list(bench.setup.stage.strings)


def goal_a(bench: Bench) -> float:
    return float(bench.setup.stage.grouped * 392 / bench.setup.parts["iset_ohm"])


def ovp_v(bench: Bench) -> float:
    stage = bench.setup.stage
    return float(1.21 * (stage.ovp_top_ohm + stage.ovp_bottom_ohm) / stage.ovp_bottom_ohm)


def output_v(bench: Bench, among: Sequence[int] = ()) -> float:
    """What the highest of some sound strings needs, or 64 % of the OVP limit if that is more."""
    needed_v = bench.setup.stage.string_v(max(among or strings(bench)), goal_a(bench)) + 0.5
    return float(max(needed_v, 0.64 * ovp_v(bench)))


def supplies_v(bench: Bench) -> tuple[float, float]:
    """The lowest input, and the highest that leaves the converter 2 V to boost."""
    low_v, high_v = bench.setup.stage.supply_range_v
    return low_v, max(bench.setup.stage.supply_v, min(high_v, output_v(bench) - 2))


def switching_hz(bench: Bench) -> float:
    return 1.2e6 if bench.get("fsw") >= 2.4 else 600e3


def least_v(bench: Bench, frequency_hz: float) -> float:
    """The lowest input at which the greatest duty, less a margin for losses, gives the output."""
    duty = 0.82 if frequency_hz > 1e6 else 0.91
    return max(supplies_v(bench)[0], (1.02 - duty) * output_v(bench))


def is_direct(bench: Bench) -> bool:
    return bench.setup.parts["rfpwm_ohm"] is None


def period_s(bench: Bench) -> float:
    """The dimming period, as :func:`dim` makes it."""
    return 1 / DIRECT_HZ if is_direct(bench) else float(bench.setup.parts["rfpwm_ohm"] / 6.66e7)


def dim(bench: Bench, code: int) -> None:
    """Ask for ``code``/255 of full light."""
    bench.pulse("pwm", DIRECT_HZ if is_direct(bench) else INPUT_HZ, code / 255)


def run_periods(bench: Bench, seconds: float) -> Trace:
    """Run for the fewest whole dimming periods that last ``seconds``."""
    return bench.run(math.ceil(seconds / period_s(bench) - 1e-6) * period_s(bench))


def change(bench: Bench, code: int) -> Trace:
    """Dim to ``code``, and wait until every string has had a pulse of it."""
    dim(bench, code)
    steady = code in (0, 255) and not is_direct(bench)
    return bench.run((11e-3 if steady else 1e-3) + 2 * period_s(bench), resolution_s=50e-6)


def start(bench: Bench) -> Trace:
    """Power up at full light, and run until soft start is over and the light has arrived."""
    if not (bench.get("en") and bench.get("pwm")):
        raise NotApplicable("the straps keep the light off")
    steps = [bench.run(4e-3, resolution_s=50e-6)]
    lit_s = 0.0
    while lit_s < 16e-3 or steps[-2].mean("light") < 0.98 * goal_a(bench):
        steps.append(bench.run(2e-3, resolution_s=50e-6))
        lit_s += 2e-3 * (steps[-1].max(f"sink{strings(bench)[-1]}") > 0.5)
        if steps[-1].end_s - steps[0].start_s > _LONGEST_START_S:
            break
    return Trace.joined(steps)


def headrooms_v(trace: Trace, among: Sequence[int]) -> list[float]:
    """Each FB's median over the buckets in which its sink was on throughout."""
    lit = [trace.mins(f"sink{n}") > 0.5 for n in among]
    return [
        float(np.median(trace.means(f"fb{n}")[on])) if on.any() else math.nan
        for n, on in zip(among, lit, strict=True)
    ]


def check_headroom(
    bench: Bench, name: str, trace: Trace, among: Sequence[int] = (), *, droop_v: float = 0
) -> None:
    """The lowest FB is at 500 mV, or else the output is as low as it may go.

    ``droop_v`` is what the output capacitor loses in a pulse too short for the loop to answer.
    """
    lowest_v = float(np.min(headrooms_v(trace, among or strings(bench))))
    if lowest_v > 0.6 and trace.mean("v_out") < 0.655 * ovp_v(bench):
        bench.check_near(
            f"{name}, least output", trace.mean("v_out"), "V", 0.64 * ovp_v(bench), 0.02
        )
    else:
        bench.check(f"{name}, lowest FB", lowest_v, "V", low=0.4 - droop_v, high=0.6)


def check_currents(
    bench: Bench, name: str, trace: Trace, among: Sequence[int] = (), *, share: float = 1.0
) -> None:
    """The string furthest from ``share`` of the set current is within 1.5 % of it."""
    goal = share * goal_a(bench)
    currents = [trace.mean(f"i_led{n}") for n in among or strings(bench)]
    worst = max(currents, key=lambda current: abs(current - goal))
    bench.check_near(f"{name}, worst string", worst, "A", goal, 0.015)


def check_regulation(bench: Bench, name: str, among: Sequence[int] = ()) -> Trace:
    """At full light, the strings have their current and the lowest FB its headroom."""
    trace = bench.run(2e-3)
    check_currents(bench, name, trace, among)
    check_headroom(bench, name, trace, among)
    return trace


def check_lit(bench: Bench, name: str, trace: Trace, among: Sequence[int] = ()) -> None:
    """Exactly the sinks in ``among`` are in use. A fault would have latched one off."""
    lit, string_of = among or strings(bench), bench.setup.stage.string_of
    wrong = [n for n in ALL if (trace.max(f"sink{n}") > 0.5) != (string_of(n) in lit)]
    bench.check(f"{name}, sinks wrongly on or off", len(wrong), "", high=0)


def check_dark(bench: Bench, name: str, trace: Trace) -> None:
    """No sink is on for even a clock. What is left charges the cathodes as the output moves."""
    bench.check(f"{name}, sinks on", sum(trace.max(f"sink{n}") > 0.5 for n in ALL), "", high=0)
    bench.check(f"{name}, light", trace.mean("light"), "A", high=10e-6)


def check_off(bench: Bench, name: str, trace: Trace, *more: str) -> None:
    """The boost switch, every sink and the gates in ``more`` are off."""
    gates = ["boost", *(f"sink{n}" for n in ALL), *more]
    bench.check(f"{name}, switches on", sum(trace.max(gate) > 0.5 for gate in gates), "", high=0)
