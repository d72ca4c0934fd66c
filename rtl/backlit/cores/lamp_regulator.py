"""The current loop of a lamp inverter, with its overriding voltage limit and its soft start."""

import math
from collections.abc import Sequence

from amaranth import Cat, Const, Module, Mux, Signal, signed

from ..component import Component, In, Out
from ..errors import ParameterError
from ..interfaces import optional_ports
from ..units import MILLIVOLTS, MILLIVOLTS_MAX, require_positive
from .logic import at_least
from .timer import ClockDivider
from .volt_second_balancer import FRACTION_BITS

__all__ = ["LampRegulator"]

OVERRUN = 1.08  # of the limit
TRIM_FRACTION_BITS = 5

_CURRENT_DROP, _VOLTAGE_DROP = 1, 3  # low bits of each input that are not used
_STAGES = 6
_SMALLEST_STEP = 64  # of the soft start, so rounding moves its slope by under 1 %
_DARK_MV = 128
_CLOSE_MV = 32
_WIDEST_SUM = 40


class LampRegulator(Component):
    """One integrator that moves at the least of the rates that are asked of it.

    - The current loop asks for ``current_gain * (setpoint - current)`` counts a second.
    - The voltage loop asks for ``voltage_gain * (limit_mv - voltage)``, once ``voltage`` is past
      half of the limit, or seven eighths of it while the lamp has current: its gain is for an
      unlit tank, and would throttle a lit one. At 8 % over the limit it takes ``drive`` to zero.
    - ``soft``, ``creep`` and ``hold`` each cap the rate of rise.
    - With ``surge_decay_s``, a current ``surge_mv`` over its setpoint makes ``drive`` decay with
      about that time constant instead. A gain that is safe at a high supply is slow at a low one,
      where the drive is large, and this makes up for it.

    As all share the integrator, none winds up while another rules, and each takes over without a
    step. Between its updates it takes trims of up to ``most_trim``, from a feed-forward path.

    The inputs are sampled every ``interval_s`` or up to twice as often, so their ripple averages
    out, and ``drive`` follows six clocks later. The interval is chosen to make the current gain
    exact; the voltage gain is the nearest power of two (``achieved_current_gain``,
    ``achieved_voltage_gain``, ``achieved_soft_per_s``).

    Only an ``extended`` one has ``trimming``, ``trim``, ``ready``, ``updating``, ``close``,
    ``flowing`` and ``overrun``.

    setpoint
        What ``current`` should be.
    current
        The lamp's current, as its detector gives it.
    voltage
        The lamp's voltage, as its detector gives it.
    creep
        High allows a rise of ``creep_per_s`` at most.
    hold
        High allows no rise at all.
    clear
        High keeps ``drive`` at 0.
    soft
        Bit n allows a rise of ``soft_per_s[n]`` at most. With under 128 mV of ``current`` and the
        voltage loop idle, that is the rate however little the current loop asks for.
    trimming
        Adds ``trim`` to the integrator within two clocks, whatever ``hold`` says. It may strobe
        only in a clock after one in which ``ready`` was high.
    trim
        In 1/32 of a count, and signed.
    ready
        A trim may come in the next clock.
    updating
        Strobes as the inputs are sampled, at ``update_hz``.
    drive
        The integrator's whole part, 0 after reset. It stops rising at ``high``, which it may pass
        by one update, and never passes ``most_drive``.
    fraction
        The two bits below ``drive``.
    above
        The current is past the setpoint.
    close
        The current is no more than 32 mV short of the setpoint.
    flowing
        The current is 128 mV or more.
    overrun
        The voltage is 8 % over its limit.
    """

    setpoint: Signal
    current: Signal
    voltage: Signal
    soft: Signal
    creep: Signal
    hold: Signal
    clear: Signal
    trimming: Signal
    trim: Signal
    ready: Signal
    updating: Signal
    drive: Signal
    fraction: Signal
    above: Signal
    close: Signal
    flowing: Signal
    overrun: Signal

    def __init__(
        self,
        *,
        clock_hz: float,
        interval_s: float,
        current_gain: float,
        voltage_gain: float,
        limit_mv: int,
        soft_per_s: Sequence[float],
        creep_per_s: float,
        high: int,
        surge_decay_s: float | None = None,
        surge_mv: int = 64,
        most_trim: int = 0,
        extended: bool = False,
    ) -> None:
        require_positive(
            clock_hz=clock_hz,
            interval_s=interval_s,
            current_gain=current_gain,
            voltage_gain=voltage_gain,
            creep_per_s=creep_per_s,
            high=high,
        )
        for per_s in soft_per_s or [0]:
            require_positive(soft_per_s=per_s)
        if not 64 <= limit_mv <= MILLIVOLTS_MAX / OVERRUN:
            cause = f"{limit_mv!r} is not from 64 to {int(MILLIVOLTS_MAX / OVERRUN)}"
            raise ParameterError("limit_mv", cause)
        self._limit_mv, self._high, self._surge_mv = limit_mv, high, surge_mv

        per_count = current_gain * (1 << _CURRENT_DROP) / clock_hz
        current_log = math.floor(math.log2(per_count * max(interval_s * clock_hz, 2 * _STAGES)))
        self._clocks = round(2.0**current_log / per_count)
        update_s = self._clocks / clock_hz
        self.update_hz = 1 / update_s
        voltage_log = round(math.log2(voltage_gain * (1 << _VOLTAGE_DROP) * update_s))
        soft_log = math.floor(math.log2(min(soft_per_s) * update_s / _SMALLEST_STEP))
        self._fraction = max(TRIM_FRACTION_BITS, -min(current_log, voltage_log, soft_log))
        if self._fraction + high.bit_length() > _WIDEST_SUM:
            slowest = {current_log: "current_gain", voltage_log: "voltage_gain"}
            name = slowest.get(-self._fraction, "soft_per_s")
            raise ParameterError(name, "asks for a rise that is too slow to count")
        self._current_shift = current_log + self._fraction
        self._voltage_shift = voltage_log + self._fraction
        self._surge_shift = None
        if surge_decay_s is not None:
            require_positive(surge_decay_s=surge_decay_s, surge_mv=surge_mv)
            self._surge_shift = min(0, round(math.log2(update_s / surge_decay_s))) + self._fraction
        one = 1 << self._fraction
        self._soft = [round(min(per_s * update_s, high) * one) for per_s in soft_per_s]
        self._creep = 1 << max(0, round(math.log2(creep_per_s * update_s * one)))

        self._most_trim, self._trim_shift = most_trim, self._fraction - TRIM_FRACTION_BITS
        by_current = MILLIVOLTS_MAX >> _CURRENT_DROP << self._current_shift
        self._largest = max(*self._soft, by_current, most_trim << self._trim_shift)
        self.most_drive = high + -(-self._largest // one)
        self.achieved_current_gain = 2.0 ** (current_log - _CURRENT_DROP) / update_s
        self.achieved_voltage_gain = 2.0 ** (voltage_log - _VOLTAGE_DROP) / update_s
        self.achieved_soft_per_s = [step / one / update_s for step in self._soft]
        further = {"trimming": In(1), "trim": In(signed(most_trim.bit_length() + 1))}
        further |= {name: Out(1) for name in ("ready", "updating", "close", "flowing", "overrun")}
        super().__init__(
            {name: In(MILLIVOLTS) for name in ("setpoint", "current", "voltage")}
            | {name: In(1) for name in ("creep", "hold", "clear")}
            | {"soft": In(len(soft_per_s))}
            | {"drive": Out(range(self.most_drive + 1)), "fraction": Out(FRACTION_BITS)}
            | {"above": Out(1)}
            | optional_ports(self, further, wanted=extended)
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.interval = interval = ClockDivider(clocks=self._clocks)
        stage = Signal(_STAGES - 2)
        m.d.sync += stage.eq(Cat(interval.tick, stage))
        m.d.comb += self.updating.eq(interval.tick)

        # Sample. The voltage's error matters only from half the limit to the overrun.
        limit = self._limit_mv >> _VOLTAGE_DROP
        voltage = self.voltage[_VOLTAGE_DROP:]
        current, setpoint = self.current[_CURRENT_DROP:], self.setpoint[_CURRENT_DROP:]
        current_error = Signal(signed(MILLIVOLTS.width + 1 - _CURRENT_DROP), reset_less=True)
        # The errors are formed as complements, which spares the adders their inverters.
        excess = Signal(signed((limit - limit // 2).bit_length() + 1), reset_less=True)
        near_limit, flowing = Signal(), self.flowing
        past_half, past_most = (at_least(voltage, limit * n // 8) for n in (4, 7))
        with m.If(interval.tick):
            m.d.sync += [
                current_error.eq(~(current + Cat(~setpoint, 1))),
                excess.eq(voltage + ~limit),
                near_limit.eq(past_most | past_half & ~flowing),
                self.overrun.eq(at_least(voltage, math.ceil(limit * OVERRUN))),
                flowing.eq(at_least(self.current, _DARK_MV)),
            ]

        # step = min(current step, voltage step)
        by_current = current_error.shift_left(self._current_shift)
        by_voltage = (~excess).shift_left(self._voltage_shift)
        coarser = max(self._current_shift, self._voltage_shift)
        voltage_asks_less = Signal()
        total = Signal(signed(len(self.drive) + self._fraction + 1))
        whole = total[self._fraction : -1]
        by_surge = ~Cat(whole, 0).as_signed().shift_left(self._surge_shift or 0)
        widths = self._largest.bit_length() + 1, len(by_voltage), len(by_surge)
        step = Signal(signed(max(widths)), reset_less=True)
        margin = by_current.shift_right(coarser) + ~by_voltage.shift_right(coarser)
        m.d.sync += voltage_asks_less.eq(~margin[-1])
        with m.If(stage[1]):
            m.d.sync += step.eq(Mux(near_limit & voltage_asks_less, by_voltage, by_current))
            short = at_least(current_error[:-1], _CLOSE_MV >> _CURRENT_DROP) & ~current_error[-1]
            m.d.sync += [self.above.eq(current_error[-1]), self.close.eq(~short)]
        if self._surge_shift is not None:
            surging = Signal()
            over = at_least(~current_error[:-1], self._surge_mv >> _CURRENT_DROP)
            m.d.sync += surging.eq(current_error[-1] & over)
            with m.If(stage[1] & surging):
                m.d.sync += step.eq(by_surge)

        # step = min(step, the allowances)
        rising = ~step[-1]
        at_high, rise_barred, adding = at_least(whole, self._high), Signal(), Signal()
        m.d.sync += [
            rise_barred.eq(self.hold | at_high),
            adding.eq(stage[3] & ~(rising & rise_barred)),
        ]
        allowances = [
            (most, self.soft[n], ~flowing & ~near_limit) for n, most in enumerate(self._soft)
        ]
        allowances.append((self._creep, self.creep, Const(0)))
        for most, applies, forced in sorted(allowances, key=lambda entry: -entry[0]):
            capped = Signal()
            m.d.sync += capped.eq(applies & rising & (at_least(step[:-1], most) | forced))
            with m.If(stage[3] & capped):
                m.d.sync += step.eq(most)

        # step = trim, while no update is under way
        m.d.comb += self.ready.eq(~stage[:3].any())
        with m.If(self.trimming & bool(self._most_trim)):
            m.d.sync += step.eq(self.trim.shift_left(self._trim_shift))
            m.d.sync += adding.eq(self.trim[-1] | ~at_high)

        # total += step, stopping at zero
        with m.If(self.clear | self.overrun | total[-1]):
            m.d.sync += total.eq(0)
        with m.Elif(adding):
            m.d.sync += total.eq(total + step)
        m.d.comb += self.drive.eq(Mux(total[-1], 0, whole))
        m.d.comb += self.fraction.eq(total[: self._fraction][-FRACTION_BITS:])
        return m
