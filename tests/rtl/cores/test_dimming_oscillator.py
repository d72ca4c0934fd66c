import cocotb
import numpy as np
import pytest
from pytest import approx

from backlit import ParameterError
from backlit.cores import DimmingOscillator
from backlit_sim.cocotb import PulseMonitor, PWMSource, run, setting, start

# A slow clock keeps frames short: 60 Hz is 2,000 clocks, and a free-running period is 2,667.
CLOCK_HZ, FREE_HZ, STEPS, MULTIPLES = 120e3, 45, 30, (1, 4, 8)


def in_clocks(seconds):
    return np.rint(np.asarray(seconds) * CLOCK_HZ).astype(int)


@cocotb.test
async def free_periods_hold_their_steps_evenly(dut):
    steps, period = setting("steps"), setting("period")
    clock = await start(dut)
    await clock.until(dut.tick, within=3)
    ticks, firsts = [], []
    for n in range(3 * period):
        ticks += [n] * int(dut.tick.value)
        firsts += [n] * int(dut.first.value)
        dut.sync.value = n % 7 == 0
        await clock.step()
    assert firsts == ticks[::steps] == [0, period, 2 * period]
    assert len(ticks) == 3 * steps
    assert set(np.diff(ticks)) <= {period // steps, -(-period // steps)}
    assert dut.locked.value == 0


@pytest.mark.parametrize(("steps", "period"), [(255, 255), (16, 511), (21, 128)])
def test_free_running(steps, period):
    wish = 48e6 / (period + 0.4)
    oscillator = DimmingOscillator(clock_hz=48e6, frequency_hz=wish, steps=steps)
    assert oscillator.achieved_hz == approx(48e6 / period)
    run(oscillator, __file__, only="free_*", settings={"steps": steps, "period": period})


class Bench:
    def __init__(self, dut, clock, k):
        self.dut, self.clock, self.k = dut, clock, k
        self.ticks, self.firsts = PulseMonitor(dut.tick), PulseMonitor(dut.first)
        self.frames = PulseMonitor(dut.sync)

    async def expect_lock(self, frame_hz, *, frames):
        """After ``frames``, periods come K to a frame, and one starts with each frame."""
        await self.clock.wait((frames + 2) / frame_hz)
        assert self.dut.locked.value == 1
        firsts = in_clocks(self.firsts.edges.rises)
        step = CLOCK_HZ / frame_hz / self.k / STEPS
        edges = in_clocks(self.frames.edges.rises[-3:-1])
        nearest = [np.abs(firsts - edge).argmin() for edge in edges]
        assert nearest[1] - nearest[0] == self.k
        assert np.abs(firsts[nearest] - edges - 4).max() <= self.k / 4 + 2 * step

    async def expect_free(self):
        await self.clock.wait(12 / FREE_HZ)
        assert self.dut.locked.value == 0
        assert self.firsts.periods_s[-2:] == approx(1 / FREE_HZ, abs=1 / CLOCK_HZ)

    def expect_whole_periods(self):
        """A duty counted in ticks held all along."""
        origin = self.firsts.edges.rises[0]
        starts, lengths = in_clocks(self.ticks.edges.rises - origin), in_clocks(self.ticks.widths_s)
        ticks = [
            start + n for start, length in zip(starts, lengths, strict=False) for n in range(length)
        ]
        assert ticks[::STEPS] == list(in_clocks(self.firsts.edges.rises - origin))


@cocotb.test
@cocotb.parametrize(multiple=range(3))
async def locks_through_steps_loss_and_return(dut, multiple):
    bench = Bench(dut, await start(dut, CLOCK_HZ, multiple=multiple), MULTIPLES[multiple])
    await bench.clock.step(777)
    vsync = PWMSource(dut.sync, frequency_hz=60, duty=0.02)
    for frame_hz in (60, 50, 59.94):
        vsync.set(frequency_hz=frame_hz)
        await bench.expect_lock(frame_hz, frames=7)
    vsync.stop()
    await bench.expect_free()
    PWMSource(dut.sync, frequency_hz=60, duty=0.9)
    await bench.expect_lock(60, frames=7)
    bench.expect_whole_periods()


async def pulse_every(dut, clock, clocks, count):
    for _ in range(count):
        dut.sync.value = 1
        await clock.step(2)
        dut.sync.value = 0
        await clock.step(clocks - 2)


@cocotb.test
@cocotb.parametrize(delay=range(0, 600, 75))
async def locks_exactly_and_gently_from_any_phase(dut, delay):
    clock = await start(dut, CLOCK_HZ)
    await clock.step(1 + 4 * delay)
    await pulse_every(dut, clock, 600, 1)
    dut.sync.value = 1
    assert await clock.record(dut.locked, 2) == [0, 1]
    await clock.step(100)
    firsts, frames = PulseMonitor(dut.first), PulseMonitor(dut.sync)
    dut.sync.value = 0
    await clock.step(498)
    await pulse_every(dut, clock, 600, 10)
    periods = in_clocks(firsts.periods_s)
    assert 600 * 0.86 <= periods.min() <= periods.max() <= 600 * 1.17
    assert list(periods[-3:]) == [600] * 3
    lag = in_clocks(firsts.edges.rises[-1] - frames.edges.rises[-1])
    assert 4 <= lag <= 5 + 20  # the first step after the edge, and the latency
    assert abs(periods.sum() - 600 * len(periods)) <= 600 / 2 + 40  # it took the shorter way


@cocotb.test
@cocotb.parametrize((("clocks", "locks"), [(88, 0), (92, 1), (2664, 1), (2670, 0)]))
async def locks_only_between_free_running_and_three_clocks_a_step(dut, clocks, locks):
    clock = await start(dut, CLOCK_HZ)
    locked = PulseMonitor(dut.locked)
    await pulse_every(dut, clock, clocks, 4)
    assert (len(locked.edges.rises), len(locked.edges.falls)) == (locks, 0)


@pytest.mark.slow
def test_lock():
    oscillator = DimmingOscillator(
        clock_hz=CLOCK_HZ, frequency_hz=FREE_HZ, steps=STEPS, multiples=MULTIPLES
    )
    run(oscillator, __file__, only="locks_*")


@cocotb.test
@cocotb.parametrize(runts=[1, 3])
async def sudden_frames_are_followed_only_if_they_last(dut, runts):
    clock = await start(dut, CLOCK_HZ)
    await pulse_every(dut, clock, 2000, 8)
    firsts = PulseMonitor(dut.first)
    await pulse_every(dut, clock, 500, runts)
    await pulse_every(dut, clock, 2000, 3)
    assert (in_clocks(firsts.periods_s).min() < 1500) == (runts > 1)


def test_a_runt_frame():
    oscillator = DimmingOscillator(
        clock_hz=CLOCK_HZ, frequency_hz=FREE_HZ, steps=STEPS, multiples=MULTIPLES, sudden=1.5
    )
    run(oscillator, __file__, only="sudden_*")


@pytest.mark.parametrize(
    "wish",
    [
        {"frequency_hz": 190e3},
        {"frequency_hz": 0.9},
        {"steps": 1},
        {"multiples": [3]},
        {"sudden": 1},
    ],
)
def test_impossible_wishes_are_refused(wish):
    with pytest.raises(ParameterError, match=f"^{next(iter(wish))}"):
        DimmingOscillator(**{"clock_hz": 48e6, "frequency_hz": 200, "steps": 255} | wish)
