"""The faults. Each function's docstring is what the report says should happen."""

from collections.abc import Callable

from backlit.chips import Fault

from ...engine import Until
from ..bench import Bench
from ..suite import NotApplicable, Suite, Trip
from .terms import Campaign, Protection
from .trial import RESET_S, Trial

LOCK_LOSS_S = 2e-6  # assumed: from the last clock edge to loss of lock, or to a watchdog's trip
_ADC_FAULT_S = 50e-6  # to find a bad converter: two of the longest scans
_PIN_TO_GATE_S = 100e-9  # for a path with no clock in it, and the driver
_RECOVERY_S = 200e-6  # in which a board that is free to do so enables its drivers again
_EVENTS = 16  # resets and drops of enable
_NOISE_COUNTS = 4.0  # RMS, of the ADC: eight times what is usual
_SELF_TEST = Protection("the ADC's self-test", "restart", board=True)


def _stays_off_over_lock_loss(trial: Trial, when: str) -> None:
    """The drivers show a fresh start long before a chip that is slow to start works a gate."""
    trial.bench.set(locked=0)
    trial.bench.run(RESET_S)
    trial.bench.set(locked=1)
    enabled = trial.bench.run(_RECOVERY_S).min("drive_n") < 0.5
    trial.bench.check(f"{when}: drivers on after a loss of lock", int(enabled), "", high=0)


def _adc(trial: Trial) -> None:
    """ADC data sticks high, sticks low, or freezes: every gate is off within 50 µs. A restart does
    not bring any back while the fault lasts, nor does a loss of lock once it has gone."""
    bench = trial.bench
    faults = [(pin, level) for pin in trial.data_pins for level in (1, 0)]
    for pin, level in [*faults, (None, None)]:
        name = f"{pin} stuck {'high' if level else 'low'}" if pin else "ADC frozen"
        trial.start(f"Before {name}")
        if pin:
            bench.stick(pin, level)
        else:
            bench.set(adc_frozen=1)
        trial.stops(name, _ADC_FAULT_S)
        if not pin:
            bench.set(adc_frozen=0)
            _stays_off_over_lock_loss(trial, "ADC mended")
            bench.set(adc_frozen=1)
        trial.restart()
        again = bench.run(trial.campaign.window_s)
        bench.check(f"{name}: gates on after a restart", trial.gates_on(again), "", high=0)
        if pin:
            bench.stick(pin, None)
            trial.restart()


def _comparator(trial: Trial) -> None:
    """The comparators stick high, and then low. The chip regulates, or the protection that is meant
    for this stops it, and then the light comes back on that protection's release."""
    pins, campaign = [comparator.pin for comparator in trial.plan.comparators], trial.campaign
    if not pins:
        raise NotApplicable("this front end has no comparator")
    trial.start("Before")
    for level, name, protection in (
        (1, "stuck high", campaign.stuck_high),
        (0, "stuck low", campaign.stuck_low),
    ):
        for pin in pins:
            trial.bench.stick(pin, level)
        stopped = trial.settles(f"Comparators {name}", protection)
        for pin in pins:
            trial.bench.stick(pin, None)
        if stopped and protection:
            trial.recovers(protection)
        else:
            trial.start(f"No longer {name}")


def _clock(trial: Trial) -> None:
    """The clock stops late in a gate pulse. Lock is lost 2 µs later, which turns every gate off
    with no clock. When the clock is back the chip starts afresh."""
    bench, before = trial.bench, trial.start("Before")
    gate = max(trial.gates, key=lambda gate: trial.gates_on(before, [gate]))  # one that is in use
    on, off = (Until(gate, 0.5, trial.active_low[gate] != state) for state in (True, False))
    pulse = [bench.run(trial.campaign.window_s, until=edge) for edge in (off, on, off, on)][2]
    bench.run(0.8 * pulse.duration_s - _PIN_TO_GATE_S)
    bench.set(clock_runs=0)
    stalled = bench.run(LOCK_LOSS_S)
    held = trial.gates_on(stalled.between(stalled.end_s, stalled.end_s), [gate])
    bench.check(f"{gate} was left on", held, "", low=1)
    bench.set(locked=0)
    trial.stops("Lock lost", _PIN_TO_GATE_S)
    bench.set(clock_runs=1)
    bench.run(RESET_S)
    bench.set(locked=1)
    trial.start("Clock back")


def _reset(trial: Trial) -> None:
    """Restart is pressed and enable is dropped at seeded random moments, for 20 ns to 1 ms. No gate
    is on in reset, and afterwards the chip regulates."""
    bench, campaign, on_in_reset = trial.bench, trial.campaign, 0
    trial.start("Before")
    for event in range(_EVENTS):
        # Enable drops first, while the stage is at full power, and last, when no reset can help.
        net, level = ("restart", 1) if event % 3 == 1 else (campaign.enable, 0)
        before, held_s = bench.get(net), trial.between(20e-9, 1e-3)
        bench.set(**{net: level})
        bench.run(min(held_s, RESET_S))
        if held_s > RESET_S:
            trace = bench.run(held_s - RESET_S)
            on_in_reset += trial.gates_on(trace) if net == "restart" else 0
        bench.set(**{net: before})
        bench.run(trial.between(campaign.start_s / 1000, campaign.start_s))
    bench.check("Gates on in reset", on_in_reset, "", high=0)
    trial.settles("Afterwards")


def _noise(trial: Trial) -> None:
    """With noise of four ADC counts on every analog net, and as much in the ADC, the chip goes on
    regulating, and so it does after glitches on logic and comparator inputs. Glitches on ADC data
    may set off the ADC's self-test, and then a restart brings the light back."""
    bench, plan = trial.bench, trial.plan
    trial.start("Before")
    usual_lsb = bench.get("adc_noise_lsb")
    bench.set(adc_noise_lsb=_NOISE_COUNTS)
    for analog in plan.analog:
        rms = _NOISE_COUNTS * 1e-3 / analog.gain
        samples = [trial.random.gauss(0, rms) for _ in range(4093)]
        bench.inject(analog.pin, samples, round(1e-6 * bench.clock_hz))
    trial.regulating("In noise", bench.run(5 * trial.campaign.window_s))
    bench.set(adc_noise_lsb=usual_lsb)
    for analog in plan.analog:
        bench.inject(analog.pin)
    if pins := [entry.pin for entry in plan.logic] + [entry.pin for entry in plan.comparators]:
        trial.glitch(pins)
        trial.settles("After glitches on inputs")
    trial.glitch(trial.data_pins)
    if trial.settles("After glitches on ADC data", _SELF_TEST):
        trial.recovers(_SELF_TEST)


def _configuration(trial: Trial) -> None:
    """Every FPGA output is pulled high, as during configuration: at power-up, and again at full
    power. Every MOSFET is off."""
    trial.bench.set(configured=0)
    trial.stops("At power-up", _PIN_TO_GATE_S)
    trial.bench.set(configured=1)
    trial.start("Configured")
    trial.bench.set(configured=0)
    trial.stops("At full power", _PIN_TO_GATE_S)


def _trip(trial: Trial) -> None:
    """The trip pin goes high for 100 ns: every gate turns off, and stays off, even if the PLL then
    loses its lock and finds it again."""
    trial.start("Before")
    trial.bench.set(trip=1)
    trial.bench.run(_PIN_TO_GATE_S)
    trial.bench.set(trip=0)
    trial.stops("Tripped", 0)
    _stays_off_over_lock_loss(trial, "Tripped")


_FAULTS = (_adc, _comparator, _clock, _reset, _noise, _configuration, _trip)


_TRIPS = {"adc": Trip(Fault.CONVERTER), "trip": Trip(Fault.TRIP)}


def add_campaign(suite: Suite, describe: Callable[[Bench, str], Campaign]) -> None:
    """Add the scenarios ``fault-adc``, ``-comparator``, ``-clock``, ``-reset``, ``-noise``,
    ``-configuration`` and ``-trip``. ``describe`` gets the bench and that last word."""

    def add(fault: Callable[[Trial], None], name: str) -> None:
        def script(bench: Bench) -> None:
            trial = Trial(bench, describe(bench, name))
            fault(trial)
            assert bench.result.overview
            trial.within("Peak of", bench.result.overview, trial.campaign.bounds)

        script.__doc__ = fault.__doc__
        suite.scenario(f"fault-{name}", trips=_TRIPS.get(name))(script)

    for fault in _FAULTS:
        add(fault, fault.__name__.lstrip("_"))
