import cocotb
import pytest

from backlit import ParameterError
from backlit.cores.voltage_clamp import VoltageClamp
from backlit_sim.cocotb import run, start


@cocotb.test
async def level_follows_the_state_of_the_lamp(dut):
    clock = await start(dut)
    for tracking, lit, voltage, level in (
        (1, 0, 900, 2160),
        (1, 1, 1080, 2160),
        (1, 1, 1079, 1200),
        (1, 0, 1190, 1200),  # a lamp that has just gone must not raise it
        (0, 0, 900, 1900),
        (0, 1, 900, 1200),  # one that has struck while the drive ramps up
        (0, 0, 900, 1900),
        (1, 0, 900, 2160),
    ):
        dut.voltage.value = voltage
        await clock.step()
        dut.tracking.value, dut.lit.value = tracking, lit
        assert await clock.record(dut.level, 3) == [level] * 3


@cocotb.test
@cocotb.parametrize(lit=[0, 1])
async def only_a_trip_at_the_limit_is_an_overrun(dut, lit):
    clock = await start(dut, tracking=1, lit=lit, voltage=900)
    await clock.step(5)
    dut.trip.value = 1
    assert await clock.until(dut.cut, within=5) == 2
    assert await clock.record(dut.overrun, 5) == [not lit, 0, 0, 0, 0]
    assert dut.level.value == 2160
    dut.trip.value = 0
    assert await clock.until(dut.cut, 0, within=5) == 2


@cocotb.test
async def a_lamp_that_stays_lit_through_a_gap_counts_only_once_the_drive_is_back(dut):
    clock = await start(dut, tracking=1, lit=1, voltage=900)
    for tracking, starting, level in ((1, 0, 1200), (0, 0, 1200), (0, 1, 1900), (0, 0, 1900)):
        dut.tracking.value, dut.starting.value = tracking, starting
        await clock.step(3)
        assert dut.level.value == level


@cocotb.test
@cocotb.parametrize(voltage=[900, 1151, 1152, 1200])
async def the_voltage_tells_a_lost_lamp_from_a_glitch(dut, voltage):
    clock = await start(dut, tracking=1, lit=1, voltage=900)
    await clock.step(5)
    dut.trip.value = 1
    await clock.step(3)
    dut.trip.value = dut.tracking.value = 0
    await clock.step(10)
    dut.voltage.value = voltage
    assert sum(await clock.record(dut.overrun, 5)) == (voltage >= 1152)


@cocotb.test
async def a_comparator_that_chatters_as_its_level_rises_is_no_overrun(dut):
    clock = await start(dut, tracking=1, lit=1, voltage=900)
    await clock.step(5)
    for trip in (1, 0, 1, 0):
        dut.trip.value = trip
        assert not any(await clock.record(dut.overrun, 5))
        dut.tracking.value = 0


@cocotb.test
async def a_burning_lamp_is_guarded_at_the_lower_level(dut):
    clock = await start(dut, tracking=1, voltage=2000)
    for burning, level in ((1, 1900), (0, 2160)):
        dut.burning.value = burning
        await clock.step(2)
        assert dut.level.value == level


@cocotb.test
async def a_dimmed_lamp_has_a_higher_level_until_its_voltage_is_back(dut):
    clock = await start(dut, tracking=1, lit=1)
    steps = (0, 900, 1200), (1, 900, 1500), (1, 1300, 1500), (0, 1080, 1500), (0, 1079, 1200)
    for dimmed, voltage, level in steps:
        dut.dimmed.value, dut.voltage.value = dimmed, voltage
        await clock.step(4)
        assert dut.level.value == level


def test_clamp():
    levels = {"limit_mv": 2160, "ramp_mv": 1900, "lit_mv": 1200, "dimmed_mv": 1500}
    run(VoltageClamp(**levels, droop=0.04, extended=True), __file__)


@pytest.mark.parametrize(
    "keywords", [{"limit_mv": 9000}, {"ramp_mv": 2200}, {"lit_mv": 0}, {"droop": 0.1}]
)
def test_refuses(keywords):
    with pytest.raises(ParameterError, match=next(iter(keywords))):
        VoltageClamp(**{"limit_mv": 2160, "ramp_mv": 1900, **keywords})
