"""The OZ9950's blocks, each alone at its own ports."""

import pytest

from backlit.chips import OZ9950, Fault
from backlit.chips.oz9950.amplifier import ErrorAmplifier
from backlit.chips.oz9950.enable import EnableDetector
from backlit.chips.oz9950.modulator import Modulator
from backlit.chips.oz9950.protection import Protection
from backlit.chips.oz9950.supply import SupplyFollower
from backlit.chips.oz9950.tuning import Tuning
from backlit.stages.boost import BoostStage
from tests.rtl.simulating import hold, simulate


def test_a_low_of_15_ms_is_a_shutdown_and_a_shorter_one_a_gap():
    enable = EnableDetector(clock_hz=20e3, tick_hz=20e3)

    async def bench(ctx):
        for dim_ena, clocks, lit, asleep in [
            (799, 5, 0, 1),
            (800, 5, 1, 0),
            (400, 5, 1, 0),
            (399, 294, 0, 0),
            (399, 12, 0, 1),
        ]:
            await hold(ctx, enable, clocks, dim_ena=dim_ena)
            assert (ctx.get(enable.lit), ctx.get(enable.asleep)) == (lit, asleep)

    simulate(enable, bench)


def test_over_voltage_latches_until_a_gap_and_a_short_does_not_latch():
    protection = Protection(clock_hz=1e6)

    async def bench(ctx):
        for levels, clocks, fault in [
            ({"lit": 1, "vsen": 1000, "isen": 1023}, 100, Fault.NONE),
            ({"isen": 1024}, 3, Fault.STRING_SHORT),
            ({"isen": 0, "vsen": 1001}, 63, Fault.NONE),
            ({}, 5, Fault.OVER_VOLTAGE),
            ({"vsen": 0}, 100, Fault.OVER_VOLTAGE),
            ({"lit": 0, "vsen": 1001}, 5, Fault.OVER_VOLTAGE),
            ({"lit": 1}, 100, Fault.OVER_VOLTAGE),
            ({"vsen": 1000}, 3, Fault.NONE),
        ]:
            await hold(ctx, protection, clocks, **levels)
            assert ctx.get(protection.fault) == fault
            assert ctx.get(protection.halted) == (fault != Fault.NONE)

    simulate(protection, bench)


def test_the_amplifiers_duty_rises_only_while_it_is_free_to():
    amplifier = ErrorAmplifier(Tuning(clock_hz=24e6, comp_farad=1e-9, stage=BoostStage()))

    async def bench(ctx):
        await hold(ctx, amplifier, 1000, dim_ena=1400, switching=1)
        for levels in ({"switching": 0}, {"switching": 1, "capped": 1}):
            await hold(ctx, amplifier, 10, **levels)
            duty = ctx.get(amplifier.drive)
            await hold(ctx, amplifier, 300)
            assert ctx.get(amplifier.drive) == duty > 0
        assert not ctx.get(amplifier.started)
        await hold(ctx, amplifier, 1200, capped=0)
        assert ctx.get(amplifier.started) and ctx.get(amplifier.drive) > duty
        await hold(ctx, amplifier, 1, clear=1)
        assert (ctx.get(amplifier.started), ctx.get(amplifier.drive)) == (0, 0)

    simulate(amplifier, bench)


@pytest.mark.parametrize(("isen", "switching", "share"), [(511, 1, 0.25), (512, 1, 0), (0, 0, 0)])
def test_the_modulator_gives_its_duty_except_in_a_surge_or_a_gap(isen, switching, share):
    modulator = Modulator(clock_hz=28e6)

    async def bench(ctx):
        await hold(ctx, modulator, 100, duty=1024, isen=isen, switching=switching)
        gate = [(await ctx.tick().sample(modulator.drv))[-1] for _ in range(1000)]
        assert sum(gate) / 1000 == pytest.approx(share, rel=0.03)

    simulate(modulator, bench)


def test_every_dimming_pulse_begins_alike_whatever_the_gap_before_it():
    modulator = Modulator(clock_hz=28e6)

    async def bench(ctx):
        waits = []
        for gap in (300, 330, 360):
            await hold(ctx, modulator, gap, duty=1024, switching=0)
            ctx.set(modulator.switching, 1)
            gate = [(await ctx.tick().sample(modulator.drv))[-1] for _ in range(130)]
            waits.append(gate.index(1))
        assert len(set(waits)) == 1

    simulate(modulator, bench)


def sensing(**values):
    return Tuning(clock_hz=24e6, comp_farad=22e-9, stage=BoostStage(**values), sense_supply=True)


def test_in_continuous_mode_the_duty_follows_the_supply_but_not_its_noise():
    follower = SupplyFollower(sensing(inductor_henry=220e-6))

    async def bench(ctx):
        async def duty_at(vsup):
            await hold(ctx, follower, 150, vsup=vsup, drive=8000)
            return ctx.get(follower.duty)

        await hold(ctx, follower, 1500, vsup=2000)
        duty = await duty_at(2000)
        assert [await duty_at(vsup) for vsup in (2003, 1997, 2000)] == [duty] * 3
        assert await duty_at(1980) > duty > await duty_at(2020)
        duties = [await duty_at(vsup) for vsup in range(2500, 4001, 300)]
        assert duties == sorted(set(duties), reverse=True)

    simulate(follower, bench)


def test_the_soft_start_holds_down_a_drive_whose_range_is_not_all_used():
    """With the LEDs still dark, the drive is near half of its useful range at half of the ramp."""
    tuning = sensing(inductor_henry=4.7e-6)
    amplifier = ErrorAmplifier(tuning)

    async def bench(ctx):
        await hold(ctx, amplifier, 26400, dim_ena=1400, switching=1, fed_forward=1)
        useful = tuning.drive_scale * 2 ** len(amplifier.drive)
        assert 0.4 < ctx.get(amplifier.drive) / useful < 0.6

    simulate(amplifier, bench)


def test_standby_ends_a_pulse_at_once():
    chip = OZ9950(clock_hz=24e6, comp_farad=1e-9, hosted=True)

    async def bench(ctx):
        await hold(ctx, chip, 5000, dim_ena=1400)
        gate = [(await ctx.tick().sample(chip.drv))[-1] for _ in range(90)]
        assert sum(gate) > 3
        while not ctx.get(chip.drv):
            await ctx.tick()
        await hold(ctx, chip, 1, standby=1)
        assert not any([(await ctx.tick().sample(chip.drv))[-1] for _ in range(600)])

    simulate(chip, bench)


def test_the_delays_are_those_of_the_datasheet_and_comp():
    delays = OZ9950(comp_farad=22e-9).delays
    achieved = delays.soft_start_s, delays.over_voltage_s, delays.shutdown_s
    assert achieved == pytest.approx((2.2e-3, 64e-6, 15e-3), rel=0.02)
    assert delays.output_rise_s > 1e-6 * 16 / 20e-3  # 20 mA into 1 µF, up to 16 V
