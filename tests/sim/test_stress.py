"""The scenario ``stress`` finds a fault, and hands the user a short way to see it again."""

import dataclasses
import json
import tomllib
from html import unescape
from pathlib import Path
from random import Random

import pytest

from backlit_design import CHIPS, load_design
from backlit_design.chips.oz9950 import SPEC
from backlit_sim.scenarios.campaign import Bound
from backlit_sim.scenarios.results import Check
from backlit_sim.scenarios.scripted import Event, Pulses, Ramp
from backlit_sim.scenarios.stress import (
    Light,
    Outlook,
    Story,
    Stress,
    actions,
    draw_story,
    scenario,
    shrink,
)

EXAMPLES = Path(__file__).parents[2] / "examples"
REFERENCE = 'chip = "OZ9950"\nmonitor = false\n[parts]\nCOMP = "22nF"\n'
STRESS = Stress(
    actions=[
        actions.level("supply_v", 2, 5, fastest_s=actions.PLUG_S),
        actions.outage("supply_v", 2, 5),
        actions.pulses("dim", (100, 300)),
        actions.then(actions.bounce("open"), actions.interruption("dim", (1e-6, 1e-3))),
    ],
    span_s=0.02,
    bounds=[Bound("i_led", "A", 1), Bound("v_out", "V", 10)],
    allowances={"open": [Bound("i_led", "A", 5), Bound("v_out", "V", 9)]},
    outlook=lambda state: Outlook(1e-3, 2e-3, [Light("i_led", "A", 0, state["supply_v"])]),
)
START = {"supply_v": 3, "dim": 1, "open": 0}


def stories(strapped=()):
    return [draw_story(STRESS, START, strapped, Random(seed)) for seed in range(300)]


def test_every_story_ends_supplied_enabled_and_connected():
    for story in stories():
        last = START | {name: getattr(value, "to", value) for _, name, value in story.events}
        assert 2 <= last["supply_v"] <= 5 and last["open"] == 0
        assert last["dim"] == 1 or isinstance(last["dim"], Pulses)


def test_no_supply_changes_faster_than_a_plug_once_the_run_is_under_way():
    changes = [e.value for s in stories() for e in s.events if e.name == "supply_v" and e.at_s]
    assert min(ramp.over_s for ramp in changes) == 100e-6


def test_a_strapped_pin_is_left_alone_with_all_that_needs_it():
    assert {event.name for story in stories(["dim"]) for event in story.events} == {"supply_v"}


def test_an_allowance_widens_a_bound_only_in_a_story_that_works_its_input():
    sag, bounce = [Event(1e-3, "supply_v", Ramp(2, 1e-3))], [Event(0, "open", 0)]
    assert [bound.most for bound in Story(STRESS, START, [sag]).bounds] == [1, 10]
    assert [bound.most for bound in Story(STRESS, START, [sag, bounce]).bounds] == [5, 10]


def test_the_light_is_judged_after_the_last_ramp_for_the_state_that_it_leaves():
    light = Story(STRESS, START, [[Event(1e-3, "supply_v", Ramp(2, 4e-3))]]).expectations[-1]
    assert (light.start_s, light.end_s, light.high) == (6e-3, 8e-3, 2)


def test_shrinking_keeps_just_the_moves_that_matter():
    moves = [[Event(n * 1e-3, "dim", n)] for n in range(8)]

    def fails(story):
        return {2, 5} <= {event.value for event in story.events}

    assert shrink(Story(STRESS, START, moves), fails).moves == [moves[2], moves[5]]


@pytest.fixture
def blind(monkeypatch):
    """Plants a fault: the OZ9950's front end no longer senses the supply."""

    def plan(chip, real=SPEC.circuit.plan):
        return dataclasses.replace(real(chip), supply=None)

    monkeypatch.setitem(vars(SPEC.circuit), "plan", plan)


@pytest.mark.slow
def test_a_planted_fault_is_found_shrunk_and_seen_again(blind, backlit, design_file, tmp_path):
    found = backlit("sim", design_file(REFERENCE), "--scenario=stress", "--seed=16", "-o", tmp_path)
    [result] = json.loads((tmp_path / "summary.json").read_bytes())["scenarios"]
    failure = next(check for check in result["checks"] if not check["passed"])
    assert found.status == 1 and failure["name"].endswith("peak of i_led")

    lines, report = result["reproducer"], unescape((tmp_path / "report.html").read_text("utf-8"))
    for shown in (found.out, report):
        assert lines.strip() in shown and failure["advice"] in shown
    assert "supply_min_v" in failure["advice"]
    [table] = tomllib.loads(lines)["scenario"]
    assert 1 <= len(table["events"]) <= 2
    assert all("supply_v" in event for event in table["events"])

    pasted = load_design(design_file(f"{REFERENCE}\n{lines}"))
    [again] = pasted.spec.suite.run(pasted.setup, [pasted.scenarios[table["name"]]])
    assert again.failures[0].name.startswith("i_led: peak")


def test_a_seed_draws_other_sequences_and_always_the_same(design_file, tmp_path):
    design = load_design(design_file(REFERENCE))

    def measured(seed):
        [result] = design.simulate(tmp_path, scenarios=["stress"], seed=seed).results
        assert result.verdict == "pass"
        return [check.measured for check in result.checks]

    assert measured(8) == measured(8) != measured(32)


def test_a_seed_is_refused_where_nothing_is_drawn(backlit, design_file, tmp_path):
    path = design_file(REFERENCE)
    outcome = backlit("sim", path, "--scenario=start-up", "--seed=3", "-o", tmp_path)
    assert outcome.status == 2 and "--seed 3: none of these scenarios is drawn" in outcome.err


@pytest.mark.parametrize(
    ("chip", "stage"), [*((chip, "") for chip in CHIPS), ("OZ960", "lamps = 2")]
)
def test_whatever_is_drawn_can_be_pasted(chip, stage, design_file, monkeypatch):
    text = (EXAMPLES / f"{chip.lower()}.toml").read_text(encoding="utf-8")
    text = text.replace("\n[stage]", f"\n[stage]\n{stage}")
    design = load_design(design_file(text))
    monkeypatch.setattr(scenario, "_played", lambda *_: [Check("planted", 1, "", high=0)])
    monkeypatch.setattr(scenario, "_shrunk", lambda story, *_: story)
    drawn = []
    for seed in range(12):
        bench = design.spec.suite.bench(design.setup)
        design.scenarios["stress"].draw(seed)(bench)
        drawn.append(bench.result.reproducer)
    pasted = load_design(design_file("\n".join([text, *drawn])))
    assert {f"stress-{seed}-1" for seed in range(12)} < set(pasted.scenarios)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("chip", "seed"),
    [
        pytest.param("ob3309", 8007, id="a lamp that is lost as it strikes"),
        pytest.param("oz960", 9052, id="a ring that only just trips, in the soft start"),
        pytest.param("oz960", 9075, id="a lamp that is lost as it relights"),
        pytest.param("oz960", 10012, id="a lamp that is lost at a tenth of its current"),
        pytest.param("oz960", 11039, id="an open tank on the least pulses"),
        pytest.param("ob3309", 12057, id="an open tank on the first ramp after a loss"),
        pytest.param("ob3309", 12098, id="a second loss of a lamp that has just relit"),
    ],
)
def test_a_bouncing_connector_at_its_worst_moment(chip, seed, tmp_path):
    design = load_design(EXAMPLES / f"{chip}.toml")
    [result] = design.simulate(tmp_path, scenarios=["stress"], seed=seed).results
    assert (result.verdict, result.failures) == ("pass", [])
