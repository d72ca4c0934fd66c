"""Each block of the ISL97676 alone. Expected figures are the datasheet's, or rulings."""

import pytest
from amaranth.sim import Simulator

from backlit.chips import Fault, State
from backlit.chips.isl97676.boost import BoostLoop
from backlit.chips.isl97676.dimming import DigitizedDimmer, DirectDimmer
from backlit.chips.isl97676.feed import LoadFeed
from backlit.chips.isl97676.protection import StringProtection
from backlit.chips.isl97676.sinks import CurrentSinks
from backlit.chips.isl97676.status import Status
from backlit.chips.isl97676.supervisor import Supervisor
from backlit.chips.isl97676.tuning import Tuning
from backlit.stages.sink_boost import SinkBoostStage


def simulate(block, bench):
    simulator = Simulator(block)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()


def put(sim, ports, **levels):
    for name, level in levels.items():
        sim.set(getattr(ports, name), level)


async def record(sim, signal, clocks):
    return [(await sim.tick().sample(signal))[-1] for _ in range(clocks)]


async def clocks_until(sim, condition, most):
    for clocks in range(most):
        if sim.get(condition):
            return clocks
        await sim.tick()
    pytest.fail(f"{condition!r} did not come in {most} clocks")


RUNNING = {"awake": 1, "off": 0, "running": 1, "idle": 0, "tick": 1, "limit": 2200}


@pytest.mark.parametrize(("fast", "pulses", "duty"), [(0, 10, 0.91), (1, 20, 0.82)])
def test_boost_loop_runs_at_its_limits_and_skips_pulses_at_ovp(fast, pulses, duty):
    boost = BoostLoop(Tuning(60e6, 19.6e3, None, SinkBoostStage()))

    async def bench(sim):
        put(sim, boost.sequence, **RUNNING)
        put(sim, boost, ovp=1209, fast=fast, on=0b111111)
        sim.set(boost.demand.setpoint, 1500)
        await sim.tick().repeat(4000)  # slope compensation delays the first pulses
        gate = await record(sim, boost.gate, 1000)
        assert sum(gate[n] > gate[n - 1] for n in range(1000)) == pulses
        assert sum(gate) == round(1000 * duty) and sim.get(boost.peak_level) == 2200
        sim.set(boost.ovp, 1210)
        await sim.tick().repeat(100)
        assert not any(await record(sim, boost.gate, 200))

    simulate(boost, bench)


@pytest.mark.parametrize("stuck", [0, 1])
def test_the_integral_waits_only_while_the_comparator_stays_high(stuck):
    """A comparator that happens to be high at every tick is still at work."""
    boost = BoostLoop(Tuning(60e6, 19.6e3, None, SinkBoostStage()))

    async def bench(sim):
        put(sim, boost.sequence, **RUNNING)
        put(sim, boost, ovp=1000, on=0b111111, trip=1)
        sim.set(boost.demand.setpoint, 1010)
        peaks = []
        for _ in range(100):
            for trip, tick, clocks in ((stuck, 0, 5), (1, 0, 10), (1, 1, 1)):
                sim.set(boost.trip, trip)
                sim.set(boost.sequence.tick, tick)
                await sim.tick().repeat(clocks)
            peaks.append(sim.get(boost.peak_level))
        assert (peaks[-1] == peaks[10]) == stuck

    simulate(boost, bench)


def test_the_feed_follows_the_supply_but_not_its_noise():
    """Six strings take 4.75 W. By hand that is a peak of 1.22 A at 6 V and 0.75 A at 26 V, less
    what the current gains in the 148 ns of turning off. A reading has 118 counts for a volt."""
    feed = LoadFeed(Tuning(48e6, 19.6e3, None, SinkBoostStage()), sense_supply=True)

    async def bench(sim):
        sim.set(feed.on, 0b111111)
        for supply_v, peak_ma in ((26, 750 - 385), (6, 1220 - 89)):
            sim.set(feed.supply, round(118 * supply_v))
            assert any(await record(sim, feed.leaping, 300)) == (supply_v == 26)
            assert sim.get(feed.peak) == pytest.approx(peak_ma, rel=0.05)
        peaks = []
        for counts in (703, 704, 700, 708) * 2:  # on the edge of a band
            sim.set(feed.supply, counts)
            peaks += await record(sim, feed.peak, 20)
        assert len(set(peaks)) == 1

    simulate(feed, bench)


@pytest.mark.parametrize(
    ("fb_mv", "setpoint_mv", "below_target"), [(500, 775, 0), (250, 1206, 0), (249, 1207, 1)]
)
def test_sinks_demand_from_64_percent_to_the_limit(fb_mv, setpoint_mv, below_target):
    sinks = CurrentSinks(clock_hz=24e6, stage=SinkBoostStage())

    async def bench(sim):
        put(sim, sinks.sequence, **RUNNING)
        put(sim, sinks, on=0b000100, active=0b000100, fb=[0, 0, fb_mv, 0, 0, 0])
        sim.set(sinks.reading.again, 1)
        await sim.tick().repeat(17_000 if fb_mv == 250 else 5000)
        assert sim.get(sinks.demand.setpoint) == pytest.approx(setpoint_mv, abs=3)
        assert sim.get(sinks.reading.below_target) == below_target
        assert (sim.get(sinks.reading.string), sim.get(sinks.sink)) == (2, 0b000100)
        sim.set(sinks.sequence.running, 0)
        await sim.tick()
        assert sim.get(sinks.sink) == 0

    simulate(sinks, bench)


@pytest.mark.parametrize(
    ("reading", "ovp_mv", "hot", "cause"),
    [
        ({"fb": 4000}, 1000, 0, Fault.STRING_SHORT),
        ({"fb": 3999}, 1000, 0, None),
        ({"fb": 8000, "unsettled": 1}, 1210, 0, None),
        ({"fb": 8000, "early": 1}, 1000, 0, None),
        ({"below_target": 1}, 1190, 0, None),
        ({"below_target": 1}, 1210, 0, Fault.STRING_OPEN),
        ({"below_target": 1, "at_ceiling": 1}, 1190, 0, Fault.STRING_OPEN),
        ({"below_target": 1}, 1000, 1, Fault.STRING_OPEN),
    ],
)
@pytest.mark.parametrize("governed", [0, 1])
def test_protection_drops_a_string_after_six_cycles(reading, ovp_mv, hot, cause, governed):
    protection = StringProtection(unused=[6])
    drop = protection.drop

    async def bench(sim):
        put(sim, protection.sequence, **RUNNING, started=1, hot=hot)
        put(sim, protection.reading, string=2, **reading)
        put(sim, protection, ovp=ovp_mv, governed=governed)
        drops = []
        for cycles in range(9):
            for strobe in (protection.reading.done, protection.use.cycle):
                await sim.tick().repeat(2)
                sim.set(strobe, 1)
                for _ in range(5):
                    await sim.tick()
                    sim.set(strobe, 0)
                    if sim.get(drop.done):
                        drops.append((cycles, sim.get(drop.cause), sim.get(drop.string)))
        assert drops == ([(6, cause, 3)] if cause else [])
        assert sim.get(protection.use.active) == (0b011011 if cause else 0b011111)

    simulate(protection, bench)


def test_supervisor_starts_in_eight_steps_and_times_out():
    clocks_a_ms = 128
    supervisor = Supervisor(clock_hz=1e3 * clocks_a_ms, sink_ua=20e3, inrush_s=2e-3)
    sequence = supervisor.sequence

    async def bench(sim):
        async def ms_until(condition):
            return await clocks_until(sim, condition, 40 * clocks_a_ms) / clocks_a_ms

        put(sim, supervisor, en=1, vin=3420, sw=1400, ovp=700, ready=1, lit=1)
        assert await ms_until(sequence.running) == pytest.approx(2, abs=0.25)
        for level in range(2, 9):
            assert await ms_until(sequence.limit == 275 * level) == pytest.approx(2, abs=0.02)
        assert sim.get(sequence.started)
        sim.set(supervisor.en, 0)
        assert await ms_until(sequence.off) == pytest.approx(29.5, abs=0.25)

    simulate(supervisor, bench)


@pytest.mark.parametrize(("shift", "most_on"), [(0, 6), (1, 2)])
def test_digitized_dimmer_remakes_the_duty(shift, most_on):
    dimmer = DigitizedDimmer(clock_hz=1.02e6, frequency_hz=1e3)

    async def bench(sim):
        put(sim, dimmer.sequence, **RUNNING)
        sim.set(dimmer.use.active, 0b111111)
        sim.set(dimmer.shift, shift)
        on = []
        for level, clocks in [(1, 255), (0, 1020)] * 6:
            sim.set(dimmer.pwm, level)
            on += await record(sim, dimmer.on, clocks)
        period = on[-1020:]
        assert sim.get(dimmer.duty_known)
        assert [sum(bits >> n & 1 for bits in period) for n in range(6)] == [204] * 6
        assert max(bits.bit_count() for bits in period) == most_on

    simulate(dimmer, bench)


def test_direct_dimmer_stretches_to_250_ns_and_counts_10_ms_of_high_as_a_cycle():
    dimmer = DirectDimmer(clock_hz=48e6, slow_hz=4e3)

    async def bench(sim):
        put(sim, dimmer.sequence, **RUNNING, slow_tick=1)
        put(sim, dimmer.use, active=0b101111, watching=1)
        sim.set(dimmer.pwm, 1)
        await sim.tick()
        sim.set(dimmer.pwm, 0)
        assert [bits for bits in await record(sim, dimmer.on, 30) if bits] == [0b101111] * 12
        sim.set(dimmer.pwm, 1)
        cycles = [n for n, high in enumerate(await record(sim, dimmer.use.cycle, 60)) if high]
        assert cycles == [1, 1 + 40]

    simulate(dimmer, bench)


def test_status_keeps_the_first_fault_until_a_lockout():
    status = Status()

    async def bench(sim):
        put(sim, status.drop, cause=Fault.STRING_OPEN, string=4)
        for ports, levels, expected in [
            (status.sequence, {}, (State.OFF, Fault.NONE, 0)),
            (status.sequence, RUNNING, (State.STARTING, Fault.NONE, 0)),
            (status.sequence, {"started": 1}, (State.RUNNING, Fault.NONE, 0)),
            (status.drop, {"done": 1}, (State.RUNNING, Fault.STRING_OPEN, 4)),
            (status.sequence, {"overheated": 1}, (State.STOPPED, Fault.STRING_OPEN, 4)),
            (status.sequence, {"off": 1}, (State.LOCKOUT, Fault.NONE, 0)),
            (status.sequence, {"off": 0}, (State.STOPPED, Fault.OVER_TEMPERATURE, 0)),
        ]:
            put(sim, ports, **levels)
            await sim.tick()
            assert (
                tuple(map(sim.get, (status.state, status.fault, status.fault_string))) == expected
            )

    simulate(status, bench)
