"""The mutation tool's choice of faults and of tests, and its verdicts."""

import ast
from pathlib import Path

import pytest

from tools.mutation.campaign import Campaign
from tools.mutation.faults import all_faults, faults_in
from tools.mutation.ladder import Ladder

ROOT = Path(__file__).parents[2]
SOURCE = """
LIMIT_MV = 500
NAME = "µ"

def figure(a, b):
    return a + b

class Chip:
    def elaborate(self, platform) -> Module | None:
        "µ"; m.d.sync += x.eq(a & ~b)
        with m.If(a < b):
            raise Error(a + b)
""".encode()


def test_only_hardware_and_figures_are_changed():
    assert {(f.old, f.new) for f in faults_in("rtl/backlit/chips/chip.py", SOURCE)} == {
        ("LIMIT_MV = 500", "550"),
        ("x.eq(a & ~b)", "[]"),
        ("a & ~b", "a | ~b"),
        ("a & ~b", "a"),
        ("~b", "b"),
        ("a < b", "(a < b) == 0"),
        ("a < b", "a >= b"),
        ("a < b", "a <= b"),
    }


def test_a_fault_changes_its_own_bytes_alone():
    (fault,) = (f for f in faults_in("core.py", SOURCE) if f.kind == "inversion dropped")
    assert fault.planted_in(SOURCE) == SOURCE.replace(b"~b", b"(b)")


def test_names_outlive_edits_elsewhere():
    before, after = (list(faults_in("core.py", text)) for text in (SOURCE, b"\nimport x" + SOURCE))
    assert [f.name for f in before] == [f.name for f in after]
    assert len({f.name for f in before}) == len(before)


def test_the_seed_chooses_and_every_choice_is_python():
    first, other = (all_faults(ROOT, seed) for seed in (1, 2))
    assert first[:20] != other[:20]
    assert len({fault.name for fault in first}) == len(first)
    for fault in first[:100]:
        source = (ROOT / fault.path).read_bytes()
        assert ast.dump(ast.parse(fault.planted_in(source))) != ast.dump(ast.parse(source))


def test_own_tests_come_first_and_only_chips_that_hold_the_core_follow():
    pieces = {chip: [f"verify {chip} a", f"scenario {chip} b"] for chip in ("oz960", "oz9950")}
    tiers = Ladder(ROOT, pieces).tiers("rtl/backlit/cores/dead_time.py")
    assert tiers[0] == ["pytest tests/rtl/cores/test_dead_time.py"]
    hosted = "pytest tests/design/host/test_closed_loop.py oz960"
    assert (tiers[2], tiers[4]) == (["verify oz960 a"], ["scenario oz960 b", hosted])


@pytest.fixture
def judge(tmp_path, monkeypatch):
    """Judges one fault in a tree of one core and one test. ``outcome`` stands in for the trial."""
    core = tmp_path / "rtl/backlit/cores/core.py"
    test = tmp_path / "tests/rtl/test_core.py"
    for path in (core, test):
        path.parent.mkdir(parents=True)
        path.write_bytes(SOURCE)

    def run(outcome):
        runs = []

        def trial(self, steps):
            if steps == ["pieces"]:
                return [{"value": {"core": []}}]
            planted = core.read_bytes() != SOURCE
            runs.append((steps[0].split()[0], planted))
            failure = outcome(steps[0], planted)
            return [
                {"step": steps[0], "cpu_s": 0} | ({"failed": steps[0]} | failure if failure else {})
            ]

        monkeypatch.setattr(Campaign, "_run", trial)
        fault = all_faults(tmp_path, 1)[0]
        campaign = Campaign(tmp_path, tmp_path / "kept.json")
        verdict = campaign.judge(fault, tiers=5)["verdict"]
        while not campaign.confirm([fault]):
            verdict = campaign.judge(fault, tiers=5)["verdict"]
        assert core.read_bytes() == SOURCE
        return verdict, runs

    run.test = test
    return run


def test_a_catch_is_confirmed_without_the_fault_and_then_remembered(judge):
    def outcome(step, planted):
        return planted and {"error": False}

    assert judge(outcome) == ("caught", [("pytest", True), ("pytest", False)])
    assert judge(outcome) == ("caught", [])


def test_a_test_that_always_fails_catches_nothing(judge):
    assert judge(lambda step, planted: {"error": False})[0] == "survived"


def test_gateware_that_does_not_build_is_not_counted(judge):
    assert judge(lambda step, planted: planted and {"error": True})[0] == "void"


def test_a_survivor_is_tried_again_only_when_a_test_changes(judge):
    assert judge(lambda step, planted: None) == ("survived", [("pytest", True)])
    assert judge(lambda step, planted: None) == ("survived", [])
    judge.test.write_bytes(SOURCE + b"# stricter\n")
    assert judge(lambda step, planted: planted and {"error": False})[0] == "caught"
