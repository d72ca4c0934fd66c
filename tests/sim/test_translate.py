"""The translator against Amaranth's own simulator, on random logic."""

import ctypes
import operator
import random

import numpy as np
import pytest
from amaranth import (
    Array,
    Cat,
    ClockDomain,
    Const,
    Module,
    Mux,
    ResetSignal,
    Signal,
    Value,
    signed,
    unsigned,
)
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out
from amaranth.sim import Simulator

from backlit_sim import Engine, compile_gateware
from backlit_sim.engine.gateware import Harness
from backlit_sim.engine.translate import Untranslatable, translate

BINARY = ["add", "sub", "mul", "and_", "or_", "xor", "eq", "ne", "lt", "le", "gt", "ge"]
OUTPUTS = 40


class Soup(wiring.Component):
    """Seeded logic with every operator, kind of assignment and kind of branch."""

    def __init__(self, seed):
        self.seed = seed
        ports = {"a": In(3), "b": In(signed(9)), "c": In(32), "d": In(1)}
        super().__init__(ports | {f"y{n}": Out(32) for n in range(OUTPUTS)})

    def value(self, depth):
        pick = self.random.choice
        if not depth:
            return pick([*self.pool, Const(self.random.randint(-300, 300))])
        x, y = (self.value(depth - 1) for _ in range(2))
        x, y = (v[:24].as_signed() if len(v) > 24 else v for v in (x, y))
        start = self.random.randrange(len(x))
        return pick(
            [
                *[lambda: getattr(operator, pick(BINARY))(x, y)] * 6,
                lambda: pick([-x, ~x, abs(x), x.any(), x.all(), x.xor(), x.bool()]),
                lambda: pick([x.as_signed(), x.as_unsigned(), x[start:], x[start].replicate(5)]),
                lambda: pick([x << self.a, x >> self.a, x.shift_right(3), x.rotate_left(2)]),
                lambda: pick([Cat(x).bit_select(y[:4], 5), self.b.word_select(self.a, 3)]),
                lambda: pick([Mux(y, x, self.b), Value.cast(Array([x, y, self.b, 7])[self.a[:2]])]),
                lambda: pick([Cat(x, y), Cat(x, self.c, y, self.c).word_select(self.a, 11)]),
                lambda: self.a.matches("1-0", 3),
            ]
        )()

    def statements(self, m, domain, signal, depth):
        part = self.random.randrange(len(signal))
        targets = [signal, signal, signal[part:], signal.bit_select(self.a, 2)]
        m.d[domain] += self.random.choice([*targets, Cat(signal[part:], signal[:part])]).eq(
            self.value(2)
        )
        if depth and self.random.random() < 0.5:
            for block in (lambda: m.If(self.value(1)[0]), lambda: m.Elif(self.d), m.Else):
                with block():
                    self.statements(m, domain, signal, depth - 1)
        elif depth:
            with m.Switch(self.a):
                for patterns in ((1, 6), ("-1-",), (), ("---",)):
                    with m.Case(*patterns):
                        self.statements(m, domain, signal, depth - 1)

    def elaborate(self, platform):
        m, self.random = Module(), random.Random(self.seed)
        m.submodules.memory = memory = Memory(shape=signed(7), depth=8, init=[-3, 5])
        writer = memory.write_port()
        reader = memory.read_port(transparent_for=[writer] * (self.seed % 2))
        m.d.comb += [writer.addr.eq(self.a), writer.data.eq(self.b), writer.en.eq(self.d)]
        # Amaranth's simulator resets an idle read port, and its netlists do not.
        m.d.comb += [reader.addr.eq(self.c), reader.en.eq(self.c[5] | ResetSignal())]
        self.pool = [self.a, self.b, self.c, self.d, reader.data]
        for n in range(OUTPUTS):
            shape = self.random.choice([signed, unsigned])(self.random.choice([1, 5, 13, 32, 40]))
            signal = Signal(shape, init=n % 2 * -shape.signed, reset_less=n % 5 == 0)
            self.statements(m, self.random.choice(["comb", "sync"]), signal, n % 2)
            m.d.comb += getattr(self, f"y{n}").eq(signal ^ signal >> 8)
            self.pool.append(signal)
        return m


def translated(component):
    harness = Harness(component, reset=True)
    inputs = [getattr(harness, f"i{n}") for n in range(len(harness.inputs))]
    return translate(harness, inputs, [harness.o0])


def outputs_of(gateware, rows):
    engine, seen = Engine(gateware, clock_hz=1e6), []
    pins = np.zeros((1, len(gateware.inputs) + len(gateware.outputs)), np.uint32)
    for row in rows:
        for name, level in row.items():
            engine.call("set_stuck", list(gateware.inputs).index(name), level)
        engine.advance(1, bucket_clocks=1, pins=pins)
        seen.append(pins[0, len(gateware.inputs) :].tolist())
    return seen


def run_until_tuned(gateware, seed):
    """Two inputs are busy and the others still, unlike what the tuned program then meets."""
    engine = Engine(gateware, clock_hz=1e6)
    for name in random.Random(seed).sample("abcd", 2):
        engine.call("add_input", list(gateware.inputs).index(name), engine.net(name), 1, 7)
        engine.pulse(name, 1e6 / (2.3 + seed), 0.5, low=0, high=5 if name != "d" else 1)
    engine.advance(3_200_000, bucket_clocks=3_200_000)
    first = ctypes.cast(gateware.library.gateware_tick, ctypes.c_void_p)
    assert gateware.fastest_tick().value != first.value


@pytest.mark.parametrize("seed", [1, *(pytest.param(n, marks=pytest.mark.slow) for n in (2, 3, 4))])
def test_random_logic_matches_amaranths_simulator(seed, tmp_path, monkeypatch):
    monkeypatch.setenv("BACKLIT_CACHE", str(tmp_path))
    assert "gateware_tick" in translated(Soup(seed))
    bits = random.Random(seed).getrandbits
    rows = [
        {"a": bits(3), "b": bits(9), "c": bits(32), "d": bits(1), "rst": bits(4) == 0}
        for _ in range(200)
    ]
    soup, m, expected = Soup(seed), Module(), []
    m.domains.sync = domain = ClockDomain()
    m.submodules.soup = soup

    async def bench(context):
        for row in rows:
            for name, level in row.items():
                context.set(domain.rst if name == "rst" else getattr(soup, name), level)
            expected.append([context.get(getattr(soup, f"y{n}")) for n in range(OUTPUTS)])
            await context.tick()

    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    gateware = compile_gateware(Soup(seed), reset=True)
    assert np.argwhere(np.array(outputs_of(gateware, rows)) != expected)[:5].tolist() == []
    run_until_tuned(gateware, seed)
    assert np.argwhere(np.array(outputs_of(gateware, rows)) != expected)[:5].tolist() == []


class Divider(wiring.Component):
    a: In(8)
    quotient: Out(8)

    def elaborate(self, platform):
        m = Module()
        m.d.sync += self.quotient.eq(self.a // 7)
        return m


@pytest.mark.slow
def test_what_the_translator_refuses_runs_on_cxxrtl():
    with pytest.raises(Untranslatable, match="//"):
        translated(Divider())
    rows = [{"a": a} for a in (6, 7, 255, 0)]
    assert outputs_of(compile_gateware(Divider()), rows) == [[0], [0], [1], [36]]
