"""How the two chips with hybrid dimming share a host's light between current and duty."""

import pytest

from backlit.chips import isl97676, oz9906
from backlit.chips.isl97676 import hybrid as isl97676_hybrid
from backlit.chips.oz9906 import hybrid as oz9906_hybrid
from backlit.stages import BuckStage
from backlit.stages.sink_boost import SinkBoostStage
from tests.rtl.simulating import hold, simulate


def light_of(block, share):
    return round(share * (2 ** len(block.light) - 1))


async def mean(ctx, signal, clocks):
    return sum([(await ctx.tick().sample(signal))[-1] for _ in range(clocks)]) / clocks


@pytest.mark.parametrize(
    ("share", "adj_mv", "duty"), [(1, 500, 1), (0.5, 250, 1), (0.1, 100, 0.5), (0.05, 100, 0.25)]
)
def test_the_oz9906_lowers_adj_to_its_least_and_then_the_duty(share, adj_mv, duty):
    parts = {"rt_ohm": 22e3, "lrt_ohm": 550e3, "timer_farad": 1e-6}
    tuning = oz9906.tuning.Tuning(clock_hz=24e6, stage=BuckStage(), spread=0, **parts)
    block = oz9906_hybrid.HostDimming(tuning)

    async def bench(ctx):
        light = light_of(block, share)
        await hold(ctx, block, 200, taken=1, light=light, full=500, tick=1, first=1)
        assert await mean(ctx, block.adj, 128) == pytest.approx(adj_mv, abs=0.5)
        assert await mean(ctx, block.duty, 128) / 750 == pytest.approx(duty, abs=0.002)
        assert ctx.get(block.steady) == (duty == 1)
        await hold(ctx, block, 2, taken=0)
        assert ctx.get(block.adj) == 500

    simulate(block, bench)


def test_the_isl97676_slews_its_current_to_what_is_asked_and_stays_there():
    tuning = isl97676.tuning.Tuning(24e6, 19.6e3, None, SinkBoostStage())
    block = isl97676_hybrid.HostDimming(tuning, 0)

    async def bench(ctx):
        await hold(ctx, block, 100, full=20000, allowed=0b101101, pin_on=0b000011)
        assert (ctx.get(block.level), ctx.get(block.on)) == (20000, 0b000011)
        # The whole range takes 16 ms, so a hundredth takes 3840 clocks.
        await hold(ctx, block, 1920, taken=1, light=light_of(block, 0.99))
        assert ctx.get(block.level) == pytest.approx(19900, abs=10)
        await hold(ctx, block, 3000)
        assert ctx.get(block.level) == pytest.approx(19800, abs=2)

    simulate(block, bench)
