"""Works a bench through one fault, and judges how it ends."""

import math
import random
from collections.abc import Sequence

from ...engine.trace import Trace
from ..bench import Bench
from .terms import Bound, Campaign, Protection

RESET_S = 1e-6  # long enough for a restart to reach the gates
_GLITCHES = 40  # on each pin


class Trial:
    """One scenario's bench, and the ways to judge it."""

    def __init__(self, bench: Bench, campaign: Campaign) -> None:
        self.bench, self.campaign, self.plan = bench, campaign, bench.setup.plan
        self.random = random.Random(1)
        self.active_low = {gate.pin: gate.active_low for gate in self.plan.gates}
        self.gates = campaign.gates or list(self.active_low)
        self.data_pins = [f"adc_dout{n + 1}" for n in range(self.plan.converters)]
        bench.set(**{**campaign.levels, campaign.enable: campaign.enable_level})

    def start(self, when: str) -> Trace:
        """Wait for a start, and judge the window after it, which is returned."""
        self.bench.run(self.campaign.start_s)
        trace = self.bench.run(self.campaign.window_s)
        self.regulating(when, trace)
        return trace

    def restart(self) -> None:
        self.bench.set(restart=1)
        self.bench.run(RESET_S)
        self.bench.set(restart=0)

    def between(self, least_s: float, most_s: float) -> float:
        """A random time, as likely to lie in one decade as in another."""
        return math.exp(self.random.uniform(math.log(least_s), math.log(most_s)))

    def gates_on(self, trace: Trace, gates: Sequence[str] = ()) -> int:
        return sum(
            trace.min(gate) < 0.5 if self.active_low[gate] else trace.max(gate) > 0.5
            for gate in gates or self.active_low
        )

    def regulating(self, when: str, trace: Trace) -> None:
        for net, unit, value, share, rms in self.campaign.goals:
            measured = trace.rms(net) if rms else trace.mean(net)
            self.bench.check_near(f"{when}: regulates {net}", measured, unit, value, share)

    def within(self, what: str, trace: Trace, bounds: Sequence[Bound]) -> None:
        for net, unit, most in bounds:
            self.bench.check(f"{what} {net}", max(trace.max(net), -trace.min(net)), unit, high=most)

    def stops(self, when: str, delay_s: float) -> None:
        """Every gate must be off from ``delay_s`` on, and the stage come to rest."""
        self.bench.run(delay_s)
        decay, rest = self.bench.run(self.campaign.stop_s), self.bench.run(self.campaign.window_s)
        self.bench.check(
            f"{when}: gates on", self.gates_on(Trace.joined([decay, rest])), "", high=0
        )
        self.within(f"{when}: stopped, with", rest, self.campaign.rest)

    def settles(self, when: str, protection: Protection | None = None) -> bool:
        """The chip must regulate, unless ``protection`` has stopped it. Returns whether it has."""
        self.bench.run(max(self.campaign.start_s, self.campaign.stop_s))
        trace = self.bench.run(self.campaign.window_s)
        if not protection or self.gates_on(trace, self.gates):
            self.regulating(when, trace)
            return False
        stopped = f"{when}: stopped by {protection.name}, with"
        if protection.board:
            self.bench.check(f"{stopped} drivers on", int(trace.min("drive_n") < 0.5), "", high=0)
        self.within(stopped, trace, self.campaign.rest)
        return True

    def recovers(self, protection: Protection) -> None:
        """With the fault gone, the protection's own release must bring the light back."""
        enable = self.campaign.enable
        if protection.release == "enable" and enable not in self.bench.setup.straps:
            self.bench.set(**{enable: 0})
            self.bench.run(protection.release_s)
            self.bench.set(**{enable: self.campaign.enable_level})
        elif protection.release != "itself":
            self.restart()
        self.start(f"Released from {protection.name}")

    def glitch(self, pins: Sequence[str]) -> None:
        """Force pins to either level for up to three clocks, at random moments."""
        for _ in range(_GLITCHES * len(pins)):
            pin = self.random.choice(pins)
            self.bench.stick(pin, self.random.getrandbits(1))
            self.bench.run(self.random.randint(1, 3) / self.bench.clock_hz)
            self.bench.stick(pin, None)
            self.bench.run(self.between(1e-6, 30e-6), resolution_s=30e-6)
