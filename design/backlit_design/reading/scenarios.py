"""Reads the user's own ``[[scenario]]`` tables."""

import dataclasses
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from backlit.units import si
from backlit_sim import Scenario, Setup, Suite
from backlit_sim.scenarios.scripted import MEASURES, Event, Expectation, Pulses, Ramp, scripted

from ..errors import unknown
from .document import Table
from .sections import read_stage_value

_LONGEST_S = 3600


def read_scenarios(
    file: Table, suite: Suite, setup: Setup, *, parallel: int = 1
) -> dict[str, Scenario]:
    """The suite's scenarios and the file's own. Where a name clashes, the file's keeps it.

    ``parallel`` LEDs count as one in the stage.
    """
    found: dict[str, Scenario] = {}
    for table in file.tables("scenario"):
        table.allow(("name", "description", "duration", "events", "expect"))
        name = table.text("name")
        if not re.fullmatch(r"\w[\w .+-]{0,63}", name):
            raise table.refusal("name", "names a file: use letters, digits, spaces and - _ . +")
        if name.lower() in map(str.lower, found):
            raise table.refusal("name", "another scenario has this name")
        duration_s = _time(table, "duration", 1e-6, _LONGEST_S)
        events = [
            e
            for row in table.tables("events")
            for e in _events(row, suite, setup, duration_s, parallel)
        ]
        expected = [_expectation(row, suite, setup, duration_s) for row in table.tables("expect")]
        description = table.text("description", "Timed events from the design file.")
        found[name] = Scenario(name, description, scripted(duration_s, events, expected))
    taken, built_in = set(map(str.lower, found)), {}
    for name, scenario in suite.scenarios_for(setup.stage).items():
        while name in taken:
            name += "-built-in"
        built_in[name] = dataclasses.replace(scenario, name=name)
    return built_in | found


def _time(table: Table, key: str, low: float, high: float) -> float:
    seconds = table.quantity(key, "s")
    if not low <= seconds <= high:
        raise table.refusal(key, f"is not from {si(low, 's')} to {si(high, 's')}")
    return seconds


def _events(
    table: Table, suite: Suite, setup: Setup, duration_s: float, parallel: int
) -> list[Event]:
    controls = suite.controls
    fields = {
        f.name: f for f in dataclasses.fields(setup.stage) if not isinstance(f.default, tuple)
    }
    table.allow(("at", *controls, *fields), "input, fault or stage value")
    at_s = _time(table, "at", 0, duration_s)
    if round(at_s * setup.clock_hz) == round(duration_s * setup.clock_hz):
        raise table.refusal("at", "is when the scenario ends, so nothing would come of it")
    logic = [entry.pin for entry in setup.plan.logic]
    pins = logic + [entry.pin for entry in setup.plan.analog]
    events = []
    for key in (key for key in table if key != "at"):
        if key in fields and key in setup.stage.WIRING:
            raise table.refusal(key, "says how the stage is wired, which no event can change")
        if key in setup.straps:
            raise table.refusal(key, "this pin is tied in [straps]")
        read: Callable[[Table, str], float] = Table.logic
        if key in fields:
            read = partial(_stage_value, fields[key], parallel)
        elif (unit := controls[key].unit) or (table.word(key).isdigit() and key not in logic):
            read = partial(Table.quantity, unit=unit)
        value: float | Pulses | Ramp
        if not isinstance(table[key], dict):
            value = read(table, key)
        elif key in pins and not {"to", "over"} & set(table.table(key)):
            value = _pulses(table.table(key), controls[key].unit, setup.clock_hz)
        elif fields[key].metadata["unit"] if key in fields else controls[key].unit:
            line = table.table(key)
            line.allow(("to", "over"))
            value = Ramp(read(line, "to"), _time(line, "over", 0, _LONGEST_S))
        else:
            raise table.refusal(key, "only a value with a unit can be ramped")
        events.append(Event(at_s, key, value))
    return events


def _stage_value(field: "dataclasses.Field[Any]", parallel: int, table: Table, key: str) -> float:
    """As in ``[stage]``, but a supply may also sag, down to nothing."""
    value: float = read_stage_value(table, field, key, from_zero=field.name == "supply_v")
    return value / parallel if field.name == "led_ohm" else value


def _pulses(table: Table, unit: str, clock_hz: float) -> Pulses:
    table.allow(("frequency", "duty", *(("low", "high") if unit else ())))
    frequency_hz, duty = table.quantity("frequency", "Hz"), table.quantity("duty", "%")
    if not 0 < frequency_hz <= clock_hz / 2:
        raise table.refusal("frequency", "must be above zero, and at most half the clock")
    if not 0 <= duty <= 1:
        raise table.refusal("duty", "is not from 0 % to 100 %")
    low = table.quantity("low", unit) if "low" in table else 0
    return Pulses(frequency_hz, duty, low, table.quantity("high", unit) if unit else 1)


def _expectation(table: Table, suite: Suite, setup: Setup, duration_s: float) -> Expectation:
    table.allow(("net", "measure", "from", "to", "min", "max"))
    units = suite.judged
    net, measure = table.text("net").lower(), table.text("measure", "mean").lower()
    if net not in units:
        raise table.refusal("net", unknown("net", net, units))
    if measure not in MEASURES:
        raise table.refusal("measure", unknown("measure", measure, MEASURES))
    start_s = _time(table, "from", 0, duration_s) if "from" in table else 0
    end_s = _time(table, "to", 0, duration_s) if "to" in table else duration_s
    if (end_s - start_s) * setup.clock_hz < 2:
        raise table.refusal("from", "leaves no time to measure in")
    low, high = (
        table.quantity(key, units[net]) if key in table else None for key in ("min", "max")
    )
    if low is not None and high is not None and low > high:
        raise table.refusal("min", "is above max")
    return Expectation(net, units[net], measure, start_s, end_s, low, high)
