import cocotb
import pytest

from backlit import ParameterError
from backlit.cores.headroom import HeadroomControl
from backlit_sim.cocotb import run, start


async def strobe(clock, signal):
    signal.value = 1
    await clock.step()
    signal.value = 0
    await clock.step(3)


async def lap(dut, clock, *values):
    """Give a reading of each sink, and return how far the setpoint has moved."""
    before = int(dut.setpoint.value)
    for value in values:
        dut.value.value = value
        await strobe(clock, dut.done)
    await strobe(clock, dut.lap)
    return int(dut.setpoint.value) - before


async def raised(dut):
    clock = await start(dut)
    assert dut.setpoint.value == 775
    assert await lap(dut, clock, *[0] * 25) == 100
    return clock


@cocotb.test
async def steps_follow_the_lowest_reading(dut):
    clock = await raised(dut)
    for lowest, step in {
        249: 4,
        250: 1,
        447: 1,
        448: 0,
        551: 0,
        552: -1,
        999: -1,
        1000: -8,
    }.items():
        assert await lap(dut, clock, 8191, lowest, 2000) == step
        assert await lap(dut, clock, lowest) == step
        assert dut.climbing.value == (step > 0)


@cocotb.test
async def a_lap_is_in_excess_only_with_every_sink_over_twice_the_target(dut):
    async def in_excess(*values):
        for value in values:
            dut.value.value = value
            await strobe(clock, dut.done)
        dut.lap.value = 1
        await clock.step()
        dut.lap.value = 0
        return int(dut.in_excess.value) + sum(await clock.record(dut.in_excess, 3)) > 0

    clock = await start(dut)
    assert not await in_excess(2000, 1000)  # the setpoint is at its lowest
    await lap(dut, clock, *[0] * 25)
    assert [await in_excess(2000, lowest) for lowest in (999, 1000, 500)] == [False, True, False]


@cocotb.test
async def it_waits_for_the_output_and_for_hold(dut):
    clock = await raised(dut)
    for error, up, down in ((8, 0, -1), (7, 1, -1), (-2, 1, -1), (-3, 1, 0), (-500, 1, 0)):
        dut.error.value = error
        assert (await lap(dut, clock, 400), await lap(dut, clock, 600)) == (up, down)
    dut.error.value = 100
    assert (await lap(dut, clock, 400), dut.climbing.value) == (0, 0)
    assert (await lap(dut, clock, 0), dut.climbing.value) == (0, 1)
    dut.error.value, dut.hold.value = 0, 1
    assert (await lap(dut, clock, 0), dut.climbing.value) == (0, 0)


@cocotb.test
async def the_setpoint_stays_in_its_range(dut):
    clock = await raised(dut)
    assert not dut.topped.value
    await lap(dut, clock, *[0] * 100)
    assert 1206 <= int(dut.setpoint.value) <= 1209 and dut.topped.value
    assert not dut.climbing.value
    for _ in range(70):
        await lap(dut, clock, 5000)
    assert 775 <= int(dut.setpoint.value) <= 782
    assert not dut.unsettled.value


@cocotb.test
async def unsettled_lasts_from_a_starved_reading_until_the_way_back_down(dut):
    clock = await raised(dut)
    for values, unsettled in [
        ((500, 0, 500), 1),
        ((5000, 5000), 1),
        ((600, 5000), 1),
        ((500, 5000), 0),
        ((5000, 5000), 0),
        ((300, 5000), 0),
        ((5000, 249), 1),
    ]:
        await lap(dut, clock, *values)
        assert dut.unsettled.value == unsettled


@cocotb.test
async def an_early_reading_lowers_only_an_unsettled_output_and_not_far(dut):
    clock = await raised(dut)
    dut.early.value = 1
    assert [await lap(dut, clock, value) for value in (1000, 999, 5000, 400)] == [-8, 0, 0, 1]


@cocotb.test
async def a_raised_output_is_unsettled_until_it_has_really_fallen(dut):
    clock = await start(dut, raised=1)
    await clock.step(2)
    dut.raised.value = 0
    for dut.error.value, unsettled in ((-100, 1), (-3, 1), (-2, 0)):
        await lap(dut, clock, 5000)
        assert dut.unsettled.value == unsettled


@cocotb.test
async def dark_sinks_bring_long_steps_but_none_past_the_top(dut):
    clock = await start(dut)
    assert [await lap(dut, clock, value) for value in (31, 32, 0)] == [32, 4, 32]
    await lap(dut, clock, *[0] * 30)
    assert 1206 <= int(dut.setpoint.value) <= 1209


@pytest.mark.parametrize(
    ("dark_lack_mv", "only"),
    [(0, ["steps_*", "it_*", "the_*", "uns*", "an_*", "a_*"]), (2500, ["dark_*"])],
)
def test_headroom_control(dark_lack_mv, only):
    limits = {"low_mv": 775, "high_mv": 1209, "dark_lack_mv": dark_lack_mv}
    run(HeadroomControl(target_mv=500, gain=36.7, extended=True, **limits), __file__, only=only)


@pytest.mark.parametrize(
    ("gain", "low_mv", "error"), [(105, 775, "gain: steps of 105 mV"), (30, 1200, "low_mv: ")]
)
def test_impossible_parameters_are_refused(gain, low_mv, error):
    with pytest.raises(ParameterError, match=error):
        HeadroomControl(target_mv=500, gain=gain, low_mv=low_mv, high_mv=1209)


@pytest.mark.parametrize("starved_mv", [0, 420])
def test_a_starved_level_must_lie_a_step_under_the_window(starved_mv):
    with pytest.raises(ParameterError, match="starved_mv"):
        HeadroomControl(target_mv=500, gain=36.7, low_mv=775, high_mv=1209, starved_mv=starved_mv)
