"""The eleven cases of the datasheet's protection table, each at full light."""

import math
from collections.abc import Sequence
from functools import partial

from backlit.chips import Fault
from backlit_sim import Trip
from backlit_sim.engine import above, below
from backlit_sim.scenarios.bench import Bench
from backlit_sim.scenarios.suite import NotApplicable

from .limits import fall_s, most_pulse_a
from .suite import (
    SUITE,
    check_currents,
    check_headroom,
    check_lit,
    check_off,
    check_regulation,
    goal_a,
    headrooms_v,
    is_direct,
    output_v,
    ovp_v,
    period_s,
    start,
    strings,
)

_READING_S = 250e-6  # two rounds of the ADC over all FB pins, and a scan
_TOP_OF_BAND_V = 0.55
_OVERSHOOT_S = 2e-3  # the longest that the output may take to come back into that band


def _cycle_s(bench: Bench) -> float:
    return 10e-3 if is_direct(bench) else period_s(bench)


def _begin(bench: Bench, index: int) -> tuple[int, list[int]]:
    """Start, and return the string that will fail and the others."""
    others = strings(bench)
    if len(others) < 2:
        raise NotApplicable("it needs two strings")
    start(bench)
    return others.pop(index), others


def _string_v(bench: Bench, string: int) -> float:
    return float(bench.setup.stage.string_v(string, goal_a(bench)))


def _check_time_out(bench: Bench, name: str, string: int, *, lowest: int | None = None) -> None:
    """A short is not counted while the output overshoots what the ``lowest`` FB needs."""
    cycles_s, fell = 6 * _cycle_s(bench), below(f"sink{string}")
    trace = bench.run(2 * cycles_s + 1e-3, resolution_s=10e-6, until=fell)
    high_s = 1.02 * cycles_s + _READING_S
    if lowest:
        over = trace.means(f"fb{lowest}") > _TOP_OF_BAND_V
        high_s += min(trace.times[over].max(initial=trace.start_s) - trace.start_s, _OVERSHOOT_S)
    bench.check(name, trace.duration_s, "s", low=0.98 * cycles_s, high=high_s)


def _check_outcome(bench: Bench, lit: Sequence[int]) -> None:
    """Long after any time-out, just these strings are on, and the highest sets the output."""
    bench.run(7 * _cycle_s(bench) + fall_s(bench))
    check_lit(bench, "Afterwards", check_regulation(bench, "Afterwards", lit), lit)


def _check_overheating(bench: Bench) -> None:
    """The sinks' own power heats them to 150 °C. A step of the ambient does it a second time."""
    bench.set(heating_c_per_w=135 / bench.run(1e-3).mean("p_sinks"))
    for trip, name in enumerate(("First trip", "Second trip"), start=1):
        sink = f"sink{strings(bench)[0]}"
        bench.run(0.1, until=below(sink))
        bench.check(f"{name}, temperature", bench.get("temp"), "°C", low=149, high=152)
        bench.run(1e-6)
        check_off(bench, name, bench.run(0.1, until=below("temp", 131)))
        bench.run(0.1, until=above(sink))
        bench.check(f"{name}, temperature at restart", bench.get("temp"), "°C", low=127, high=131)
        bench.set(ambient_c=25)
        bench.run(max(20e-3, 10e-3 + 7 * _cycle_s(bench)))
        trace = bench.run(2e-3)
        check_currents(bench, f"{name}, restarted", trace, share=0.76**trip)
        check_headroom(bench, f"{name}, restarted", trace)
        if trip == 1:
            bench.ramp(10e-3, ambient_c=25 + 149 - bench.get("temp"), until=below(sink))
            bench.set(heating_c_per_w=1.1 * bench.get("heating_c_per_w"))


def _short_one_led(bench: Bench) -> int:
    """Short an LED in the highest string, where it raises FB least."""
    bad, others = _begin(bench, -1)
    left_v = _string_v(bench, bad) * (1 - 1 / bench.setup.stage.leds)
    if output_v(bench, others) - left_v > 3.85:
        raise NotApplicable("with these LEDs a single short puts 4 V on FB")
    bench.set(**{f"shorted_leds{bad}": 1})
    bench.run(fall_s(bench))
    return bad


def _room_v(bench: Bench) -> float:
    """A voltage above every string's that keeps all FB under 4 V and the output under OVP."""
    most_v = min(_string_v(bench, strings(bench)[0]) + 3.3, 0.99 * ovp_v(bench) - 0.5)
    if most_v < output_v(bench):
        raise NotApplicable("a higher string would put 4 V on the lowest FB, or reach OVP")
    return (most_v + output_v(bench)) / 2


def _bypass(bench: Bench, string: int, to_v: float) -> None:
    """Open an LED whose zener brings the string to ``to_v``."""
    stage = bench.setup.stage
    knee_v = stage.string_v(string, 0) / stage.leds
    bench.set(zener_v=to_v - _string_v(bench, string) + knee_v, **{f"zener_leds{string}": 1})


def _check_sets_output(bench: Bench, string: int) -> None:
    trace = bench.run(2e-3)
    check_headroom(bench, f"String {string} alone", trace, [string])
    bench.check("Highest FB", max(headrooms_v(trace, strings(bench))), "V", high=4)


@SUITE.scenario("case-1-mild-short")
def mild_short(bench: Bench) -> None:
    """An LED shorts, and FB stays under 4 V. The string stays on and its sink burns the power. The
    highest of the others sets the output."""
    bad = _short_one_led(bench)
    _check_outcome(bench, strings(bench))
    bench.check("FB of the shorted string", bench.run(1e-3).mean(f"fb{bad}"), "V", low=0.6, high=4)


@SUITE.scenario("case-2-short-overheats", needs=["temp"], trips=Trip(Fault.OVER_TEMPERATURE))
def short_overheats(bench: Bench) -> None:
    """As case 1, until the sinks reach 150 °C. All strings go off, and come back below 130 °C at
    76 % of the current; after a second trip, at 76 % of that."""
    _short_one_led(bench)
    _check_overheating(bench)


@SUITE.scenario("case-3-short", trips=Trip(Fault.STRING_SHORT))
def short(bench: Bench) -> None:
    """LEDs short, and FB is over 4 V. The string is turned off after six dimming cycles, and the
    others go on."""
    bad, others = _begin(bench, 0)
    bench.set(**{f"shorted_leds{bad}": math.ceil(4.2 / bench.setup.stage.led_v)})
    _check_time_out(bench, "From the short to turning off", bad)
    _check_outcome(bench, others)


def _check_climb(bench: Bench, bad: int, others: Sequence[int]) -> None:
    climb = bench.run(0.1, until=above("ovp", 1.2))
    bench.check("Climb to OVP", climb.duration_s, "s", high=50e-3)
    _check_time_out(bench, "From OVP to turning off", bad)
    _check_outcome(bench, others)
    assert bench.result.overview
    bench.check("Highest on OVP", bench.result.overview.max("ovp"), "V", low=1.2, high=1.24)


@SUITE.scenario("case-4-open", trips=Trip(Fault.STRING_OPEN))
def open_string(bench: Bench) -> None:
    """A string breaks. The output climbs to OVP, the string is turned off six cycles later, and the
    output falls to what the others need. None of them is taken for shorted meanwhile."""
    bad, others = _begin(bench, 0)
    bench.set(**{f"open{bad}": 1})
    _check_climb(bench, bad, others)


@SUITE.scenario("case-5-zener")
def zener(bench: Bench) -> None:
    """An LED opens and its zener conducts. The string stays on and sets a higher output, and the
    other sinks burn the difference."""
    bad, _ = _begin(bench, 0)
    _bypass(bench, bad, _room_v(bench))
    _check_outcome(bench, strings(bench))
    _check_sets_output(bench, bad)


@SUITE.scenario("case-6-zener-overheats", needs=["temp"], trips=Trip(Fault.OVER_TEMPERATURE))
def zener_overheats(bench: Bench) -> None:
    """As case 5, until the sinks reach 150 °C. All strings go off, and come back at 76 %."""
    bad, _ = _begin(bench, 0)
    _bypass(bench, bad, _room_v(bench))
    bench.run(fall_s(bench))
    _check_overheating(bench)
    _check_sets_output(bench, bad)


@SUITE.scenario("case-7-zener-lifts-others", trips=Trip(Fault.STRING_SHORT))
def zener_lifts_others(bench: Bench) -> None:
    """A zener raises one string so far that the others have over 4 V on FB. They are turned off as
    shorted six cycles later: an unwanted shut-off, which a lower OVP limit prevents."""
    bad, others = _begin(bench, 0)
    to_v = _string_v(bench, others[-1]) + 3.9
    if to_v + 0.5 > 0.99 * ovp_v(bench):
        raise NotApplicable("the OVP limit is low enough to prevent it")
    _bypass(bench, bad, to_v)
    bench.run(10e-6)
    bench.run(0.1, until=above(f"fb{bad}", 0.25))
    name = "From the string's recovery to turning off the others"
    _check_time_out(bench, name, others[0], lowest=bad)
    _check_outcome(bench, [bad])


@SUITE.scenario("case-8-mismatch-when-hot", needs=["temp"], trips=Trip(Fault.STRING_OPEN))
def mismatch_when_hot(bench: Bench) -> None:
    """Above 130 °C one string's voltage rises, so that it falls below its current. It is turned off
    six cycles later, with no climb of the output, and the others go on."""
    bad, others = _begin(bench, -1)
    bench.set(ambient_c=135)
    before_v = check_regulation(bench, "Hot").mean("v_out")
    bench.set(**{f"extra_v{bad}": before_v - _string_v(bench, bad) + 0.5})
    _check_time_out(bench, "From the fall to turning off", bad)
    _check_outcome(bench, others)
    assert bench.result.overview
    since = bench.result.overview.between(bench.now_s - 13 * _cycle_s(bench), bench.now_s)
    bench.check("Rise of the output", since.max("v_out") - before_v, "V", high=0.4)


@SUITE.scenario("case-9-mismatch-overheats", needs=["temp"], trips=Trip(Fault.OVER_TEMPERATURE))
def mismatch_overheats(bench: Bench) -> None:
    """One string is so much higher than the rest that their sinks reach 150 °C. All strings go off,
    and come back at 76 %."""
    bad, _ = _begin(bench, -1)
    bench.set(**{f"extra_v{bad}": _room_v(bench) - _string_v(bench, bad)})
    bench.run(fall_s(bench))
    _check_overheating(bench)


@SUITE.scenario("case-10-stack-too-high", trips=Trip(Fault.STRING_OPEN))
def stack_too_high(bench: Bench) -> None:
    """A string needs more than the OVP limit. It is turned off six cycles after the output gets
    there, and the output returns to what the others need."""
    bad, others = _begin(bench, -1)
    bench.set(**{f"extra_v{bad}": ovp_v(bench) + 0.5 - _string_v(bench, bad)})
    _check_climb(bench, bad, others)


_OUTPUT_SHORT = partial(
    SUITE.scenario, trips=Trip(Fault.OUTPUT_SHORT), suits=lambda stage: stage.input_switch
)


@_OUTPUT_SHORT("case-11-short-at-start", needs=["sw"])
def short_at_start(bench: Bench) -> None:
    """The output is shorted at power-up. The input switch never closes, and after 31 ms the chip
    stays off even when the short is gone."""
    if not bench.get("en"):
        raise NotApplicable("the straps keep the light off")
    bench.set(output_short=1)
    check_off(bench, "Shorted", bench.run(1.02 * 31e-3), "fault_fet")
    bench.set(output_short=0)
    check_off(bench, "Short gone", bench.run(30e-3), "fault_fet")


@_OUTPUT_SHORT("case-11-short-when-running")
def short_when_running(bench: Bench) -> None:
    """The output is shorted at full light. The input switch opens within one scan of the ADC, and
    the chip stays off even when the short is gone."""
    start(bench)
    bench.set(output_short=1)
    bench.run(1e-3, until=below("ovp", 0.35))
    trace = bench.run(1e-3, until=below("fault_fet"))
    bench.check("From 350 mV on OVP to opening", trace.duration_s, "s", high=25e-6)
    most_a = most_pulse_a(bench.setup.stage.winding_ohm, 25e-6)
    bench.check("Current that the input switch breaks", trace.max("i_inductor"), "A", high=most_a)
    bench.run(2e-3)
    bench.set(output_short=0)
    check_off(bench, "Short gone", bench.run(30e-3), "fault_fet")
