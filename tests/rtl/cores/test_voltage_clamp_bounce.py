"""The clamp's levels while a lamp relights after its contact has opened."""

import cocotb

from backlit.cores.voltage_clamp import VoltageClamp
from backlit_sim.cocotb import run, start

LIMIT, RAMP, MIDWAY, LIT = 2160, 1900, 1550, 1200


async def level(dut, clock, **inputs):
    for name, value in inputs.items():
        getattr(dut, name).value = value
    await clock.step(6)
    return int(dut.level.value)


async def lose_the_lamp(dut):
    clock = await start(dut, tracking=1, lit=1, burning=1, voltage=900)
    assert await level(dut, clock) == LIT
    await level(dut, clock, trip=1, voltage=1400)
    await level(dut, clock, trip=0, lit=0, burning=0)
    return clock


@cocotb.test
async def a_lamp_that_was_never_lost_has_the_usual_levels(dut):
    clock = await start(dut, tracking=1, voltage=900)
    assert [await level(dut, clock, burning=burning) for burning in (0, 1)] == [LIMIT, RAMP]


@cocotb.test
async def a_dark_tank_is_held_lower_for_one_try(dut):
    clock = await lose_the_lamp(dut)
    assert await level(dut, clock) == RAMP
    await level(dut, clock, trip=1)
    assert await level(dut, clock, trip=0) == LIMIT


@cocotb.test
async def a_relit_lamp_is_guarded_once_its_voltage_has_fallen(dut):
    clock = await lose_the_lamp(dut)
    assert await level(dut, clock, burning=1) == RAMP
    assert await level(dut, clock, voltage=900) == MIDWAY
    assert await level(dut, clock, voltage=1400) == MIDWAY
    assert await level(dut, clock, lit=1, voltage=900) == LIT
    assert await level(dut, clock, tracking=0, lit=0, burning=0) == RAMP
    assert await level(dut, clock, tracking=1) == LIMIT


@cocotb.test
async def a_lamp_that_trips_six_times_gets_more_voltage(dut):
    clock, levels = await lose_the_lamp(dut), []
    for _ in range(7):
        levels.append(await level(dut, clock, trip=0, burning=1, voltage=900))
        await level(dut, clock, trip=1, voltage=1600)
    assert levels == [MIDWAY] * 6 + [RAMP]


@cocotb.test
async def a_new_burst_ends_the_guard(dut):
    clock = await lose_the_lamp(dut)
    assert await level(dut, clock, burning=1, voltage=900) == MIDWAY
    await level(dut, clock, starting=1)
    assert await level(dut, clock, starting=0) == RAMP


def test_clamp_that_expects_a_bounce():
    levels = {"limit_mv": LIMIT, "ramp_mv": RAMP, "lit_mv": LIT}
    run(VoltageClamp(**levels, extended=True, expects_bounce=True), __file__)
