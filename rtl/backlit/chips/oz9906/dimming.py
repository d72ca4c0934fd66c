"""The OZ9906's internal and external PWM dimming."""

from amaranth import Module, Mux, Signal, Value

from ...component import Component, In, Out
from ...cores import DimmingOscillator, LevelDecoder, PhaseShifter, PulseStretcher, Scaler
from ...cores.logic import at_least, look_up, synchronised
from ...errors import blame
from ...units import LIGHT_BITS, MILLIVOLTS
from .datasheet import PDIM_DARK_MV, PDIM_FULL_MV, SEL_LEVELS_MV, STRINGS, SYNC_MULTIPLES
from .hybrid import HostDimming
from .tuning import ADJ_SHAPE, DIMMING_STEPS, Tuning, table_row

_SUDDEN = 1.5  # times the free frequency: one frame so short is taken for a runt


class Dimming(Component):
    """Says which strings the internal PWM and the PWM pin both want lit.

    pdim, sel, vsync, pwm
        The chip's pins.
    adj
        The reference in millivolts. A pulse is made longer by what its edges lose at that current.
    taken, light
        With ``hybrid``, a host's brightness, which then stands for PDIM and the PWM pin.
    dimmed_adj
        The reference that is left after that.
    active
        The strings in use, a bit each. Their pulses are spread equally over the period.
    wanted
        The strings to light. Only the bits of active strings have a meaning.
    """

    pdim: Signal
    sel: Signal
    vsync: Signal
    pwm: Signal
    adj: Signal
    taken: Signal
    light: Signal
    dimmed_adj: Signal
    active: Signal
    wanted: Signal

    def __init__(self, tuning: Tuning, *, hybrid: bool = False) -> None:
        with blame("lrt_ohm"):
            self._oscillator = DimmingOscillator(
                clock_hz=tuning.clock_hz,
                frequency_hz=tuning.dimming_hz,
                steps=DIMMING_STEPS,
                multiples=SYNC_MULTIPLES,
                sudden=_SUDDEN,
            )
        self.host = HostDimming(tuning) if hybrid else None
        self._loss_steps = tuning.loss_steps()
        self.achieved_hz = self._oscillator.achieved_hz
        super().__init__(
            {
                "pdim": In(MILLIVOLTS),
                "sel": In(MILLIVOLTS),
                "vsync": In(1),
                "pwm": In(1),
                "adj": In(ADJ_SHAPE),
                "taken": In(1),
                "light": In(LIGHT_BITS),
                "dimmed_adj": Out(ADJ_SHAPE),
                "active": In(STRINGS),
                "wanted": Out(STRINGS),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.oscillator = oscillator = self._oscillator
        m.submodules.sel = sel = LevelDecoder(thresholds_mv=SEL_LEVELS_MV)
        per_mv = DIMMING_STEPS / (PDIM_FULL_MV - PDIM_DARK_MV)
        # Less an eighth of a step, so that both ends of the range survive a millivolt of noise.
        m.submodules.pdim = law = Scaler(
            gain=per_mv, offset=-per_mv * PDIM_DARK_MV - 0.125, low=0, high=DIMMING_STEPS
        )
        m.submodules.stretcher = stretcher = PulseStretcher(
            steps=DIMMING_STEPS, most_loss=max(*self._loss_steps, 1)
        )
        m.submodules.shifter = shifter = PhaseShifter(channels=STRINGS, steps=DIMMING_STEPS)
        m.d.sync += stretcher.loss.eq(look_up(table_row(self.dimmed_adj), self._loss_steps))
        m.d.comb += [
            sel.level.eq(self.sel),
            oscillator.multiple.eq(sel.mode),
            oscillator.sync.eq(synchronised(m, self.vsync, "vsync")),
            law.level.eq(self.pdim),
            shifter.tick.eq(oscillator.tick),
            shifter.first.eq(oscillator.first),
            shifter.active.eq(self.active),
            shifter.duty.eq(stretcher.stretched.replicate(STRINGS)),
        ]
        duty: Value = law.result
        steady, pwm = at_least(duty, DIMMING_STEPS), synchronised(m, self.pwm, "pwm")
        m.d.comb += self.dimmed_adj.eq(self.adj)
        if host := self.host:
            m.submodules.host = host
            m.d.comb += [host.taken.eq(self.taken), host.light.eq(self.light)]
            m.d.comb += [host.tick.eq(oscillator.tick), host.first.eq(oscillator.first)]
            m.d.comb += [host.full.eq(self.adj), self.dimmed_adj.eq(host.adj)]
            duty, steady = Mux(self.taken, host.duty, duty), Mux(self.taken, host.steady, steady)
        m.d.comb += stretcher.duty.eq(duty)

        # At full duty there are no phases to keep: every string is on, from the first moment.
        full_duty = Signal()
        m.d.sync += full_duty.eq(steady)
        internal = shifter.on | full_duty.replicate(STRINGS)
        m.d.comb += self.wanted.eq(internal & (pwm | self.taken).replicate(STRINGS))
        return m
