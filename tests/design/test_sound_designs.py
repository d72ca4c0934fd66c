"""The generators behind ``make stages``."""

from random import Random

import pytest

from backlit_design import CHIPS, find_chip, load_design
from tools import stages

DRAWN = [chip for chip in CHIPS if find_chip(chip).sound_design]


@pytest.mark.parametrize("chip", DRAWN)
def test_a_seed_always_gives_the_same_design_and_no_other_does(chip):
    draw = find_chip(chip).sound_design
    texts = [draw(Random(seed)) for seed in range(20)]
    assert len(set(texts)) == 20 and draw(Random(7)) == texts[7]


@pytest.mark.parametrize("chip", DRAWN)
def test_sound_designs_load_and_check(chip, tmp_path):
    for seed in range(2):
        design = load_design(stages.draw(chip, seed, tmp_path))
        design.check()
        assert design.spec.name == chip


def test_the_campaign_tells_a_pass_from_a_failure_that_check_foresaw_or_did_not(
    design_file, capsys
):
    head = 'chip = "OZ9950"\nmonitor = false\n[parts]\nCOMP = "22nF"\n[stage]\n'
    assert stages.judge(design_file(head), ["start-up"]) == "passed"
    assert stages.judge(design_file(f"{head}leds = 1"), ["start-up"]) == "failed"
    assert "REFUSED" in capsys.readouterr().out
    assert stages.judge(design_file(f'{head}saturation_a = "0.2A"'), ["start-up"]) == "warned of"
    assert "warning: saturation_a" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("chip", "seed", "scenario"),
    [
        pytest.param("OZ9906", 11, "turn-on-spike", id="a spike over the least threshold"),
        pytest.param("OZ9906", 15, "fault-clock", id="the first string unused"),
        pytest.param("OZ9906", 20, "fault-comparator", id="a sample that takes two cycles"),
        pytest.param("OZ9906", 21, "fault-noise", id="a wrong reading of the supply"),
        pytest.param("ISL97676", 10, "weak-supply", id="a supply that sags but holds"),
        pytest.param("ISL97676", 13, "case-8-mismatch-when-hot", id="a dark string when hot"),
        pytest.param("OZ9950", 9, "fault-adc", id="a dead converter reads no supply"),
        pytest.param("OZ9950", 2001, "fault-noise", id="a wrong reading of a boost's supply"),
        pytest.param("OZ9950", 2006, "no-feedback", id="an inductor that only just empties"),
        pytest.param("ISL97676", 2007, "case-4-open", id="an integral held at the limit"),
        pytest.param("OB3309", 2003, "pwm-dimming", id="a ramp that fills a short burst"),
        pytest.param("OB3309", 2005, "warm-start", id="a gain that the first harmonic misses"),
        pytest.param("OB3309", 10, "fault-trip", id="a current that is read too high"),
        pytest.param("OB3309", 13, "fault-comparator", id="a warm lamp on a creeping drive"),
        pytest.param("OB3309", 4, "no-lamp", id="an unlit tank that climbs steeply"),
        pytest.param("OZ960", 3000, "supply-step-while-dimmed", id="a step that trips the limit"),
        pytest.param("OZ960", 3004, "supply-step-while-dimmed", id="a lamp that brushes the limit"),
        pytest.param("OZ960", 4005, "lamp-removed", id="a ring that ends just over the level"),
        pytest.param("OZ960", 4010, "loop-margins", id="pulses that win back their dead time"),
        pytest.param("OZ960", 5018, "loop-margins", id="a small ripple under the cut on surges"),
        pytest.param("OB3309", 5014, "stress", id="a lamp that is lost again as it relights"),
        pytest.param("OB3309", 6001, "warm-start", id="a weak lamp just under the level"),
        pytest.param("OZ960", 3000, "aged-lamp", id="an aged lamp that brushes the level"),
        pytest.param("OZ960", 4005, "burst-dimming", id="a burst that rings high as it relights"),
        pytest.param("OZ9906", 3002, "turn-on-spike", id="a loop that moves only while lit"),
        pytest.param("OZ9950", 3011, "low-dimming", id="a loop that is still on its way"),
    ],
)
def test_a_stage_at_the_edge_of_its_range(chip, seed, scenario, tmp_path):
    design = load_design(stages.draw(chip, seed, tmp_path))
    [result] = design.spec.suite.run(design.setup, [design.scenarios[scenario]])
    assert (result.verdict, result.failures) == ("pass", [])


@pytest.mark.slow
def test_a_sliver_of_a_gap_does_not_put_out_a_lamp_that_runs_near_its_trip_level(tmp_path):
    design = load_design(stages.draw("OZ960", 7005, tmp_path))
    bench = design.spec.suite.bench(design.setup)
    bench.run(0.04)
    for dim_v in (2.998, 2.994, 2.99, 2.98):
        bench.set(dim=dim_v)
        assert bench.run(0.013).rms("i_lamp") == pytest.approx(design.stage.lamp_a, rel=0.05)


@pytest.mark.slow
def test_margins_are_measured_even_if_their_tones_outlast_the_ignition_timer(tmp_path):
    design = load_design(stages.draw("OB3309", 7018, tmp_path))
    [result] = design.spec.suite.run(design.setup, [design.scenarios["voltage-loop-margins"]])
    crossovers_hz = [check.measured for check in result.checks if "crossover" in check.name]
    assert len(crossovers_hz) == 2 and all(hertz > 16 for hertz in crossovers_hz)


@pytest.mark.parametrize(
    ("chip", "seed", "cause"),
    [
        ("OZ960", 5013, "beats with the ADC's scan at 137.1 kHz"),
        ("OZ960", 5018, "before the ADC has read it"),
        ("OZ960", 3002, "by 49 % within one cycle"),
        ("OZ9906", 2003, "only 21 switching cycles"),
    ],
)
def test_check_warns_of_a_stage_that_no_tuning_can_help(chip, seed, cause, tmp_path):
    cautions = load_design(stages.draw(chip, seed, tmp_path)).cautions
    assert any(cause in caution.cause for caution in cautions)


def test_a_tank_that_cannot_relight_its_lamp_is_warned_of_and_is_not_sound(design_file):
    parts = 'RT = "69.35kHz"\nCT = "99pF"\nRT1 = "84kHz"\nLCT = "10nF"\nCTIMR = "1uF"\nSST = "47nF"'
    stage = {"supply_min_v": 17.1, "supply_v": 19, "supply_max_v": 20.9, "turns": 27}
    stage |= {"leakage_henry": 0.101, "magnetising_henry": 1.8, "winding_ohm": 388}
    stage |= {"lamp_v": 458, "lamp_a": 5.61e-3, "strike_v": 837, "limit_v": 1050}
    stage |= {"parallel_farad": 27.3e-12}
    for farad, is_sound in ((188e-9, False), (10e-6, True)):
        values = "\n".join(f"{k} = {v}" for k, v in (stage | {"series_farad": farad}).items())
        design = load_design(design_file(f'chip = "OZ960"\n[parts]\n{parts}\n[stage]\n{values}'))
        assert design.stage.is_ballasted(69350) == is_sound
        assert any("relight" in caution.cause for caution in design.cautions) != is_sound
    wide = stage | {"series_farad": 188e-9, "supply_max_v": 30}
    values = "\n".join(f"{k} = {v}" for k, v in wide.items())
    design = load_design(design_file(f'chip = "OZ960"\n[parts]\n{parts}\n[stage]\n{values}'))
    assert any("stiff for so wide a supply" in caution.cause for caution in design.cautions)


def test_check_warns_of_the_surge_of_a_lamp_that_runs_near_its_limit(tmp_path):
    [caution] = load_design(stages.draw("OB3309", 13, tmp_path)).cautions
    assert caution.parameter == "limit_v" and "1.65 kV" in caution.cause  # simulated: 1.63 kV
