"""Loop margins and the fault campaign of both CCFL controllers."""

from backlit.units import si
from backlit_sim.measuring.margins import Loop, check_margins
from backlit_sim.scenarios.campaign import LOCK_LOSS_S, Bound, Campaign, Goal
from backlit_sim.scenarios.suite import NotApplicable

from .ratings import in_use
from .rig import SETTLE_S, Rig

_VOLTAGE_LOW_HZ = 16.0


def _corners(*supplies_v: float) -> dict[str, dict[str, float]]:
    return {f"{si(supply_v, 'V')} in": {"supply_v": supply_v} for supply_v in supplies_v}


def loop_margins(inverter: Rig) -> None:
    """At the lowest, normal and highest supply the current loop has 45° and 6 dB of margin."""
    stage = inverter.stage
    inverter.start()
    loop = Loop(
        name="Current loop",
        sensed=[inverter.current_pin],
        amplitude=0.04,  # small enough not to set off a controller's cut on surges
        low_hz=30.0,
        high_hz=0.2 * inverter.operating_hz,
        periods=2,
    )
    corners = _corners(stage.supply_max_v, stage.supply_v, stage.supply_min_v)
    check_margins(inverter.bench, loop, corners, settle_s=2 * SETTLE_S)


def voltage_loop_margins(inverter: Rig) -> None:
    """With no lamp, at the lowest and the highest supply, the voltage loop has 45° and 6 dB."""
    bench, stage = inverter.bench, inverter.stage
    settle_s = 60e-3

    def outlast(seconds: float) -> None:
        """Tones that are measured again can take longer than the ignition timer allows."""
        if bench.now_s + seconds > inverter.enabled_s + 0.95 * inverter.gives_up_s:
            inverter.enable()
            inverter.run(inverter.soft_start_s + settle_s)

    loop = Loop(
        name="Voltage loop",
        sensed=[inverter.voltage_pin],
        amplitude=0.05,  # more, on the pin's ripple, would set off the fast limit
        low_hz=_VOLTAGE_LOW_HZ,
        high_hz=0.2 * inverter.operating_hz,
        periods=2,
        prepare=outlast,
    )
    supplies_v = [
        supply_v
        for supply_v in (stage.supply_max_v, stage.supply_min_v)
        if inverter.reaches(1.05 * stage.limit_v, supply_v)
    ]
    if not supplies_v:
        raise NotApplicable("the tank does not reach the voltage limit")
    needed_s = inverter.soft_start_s + len(supplies_v) * (settle_s + 3 / _VOLTAGE_LOW_HZ)
    if needed_s > 0.9 * inverter.gives_up_s:
        raise NotApplicable(f"the ignition timer ends before the {si(needed_s, 's', 2)} it takes")
    bench.set(lamp_open=1, supply_v=supplies_v[0])
    inverter.enable()
    inverter.run(inverter.soft_start_s)
    check_margins(bench, loop, _corners(*supplies_v), settle_s=settle_s)


MARGINS = (loop_margins, voltage_loop_margins)


def campaign(inverter: Rig, fault: str) -> Campaign:
    """The bounds of a lit inverter at its highest supply."""
    stage, supply_v = inverter.stage, inverter.stage.supply_max_v
    inverter.require_full_brightness()
    return Campaign(
        enable="ena",
        levels={"supply_v": supply_v},
        start_s=inverter.start_s(supply_v),
        goals=[Goal(n, "A", stage.lamp_a, inverter.accuracy, rms=True) for n in inverter.currents],
        bounds=in_use(inverter, stall_s=LOCK_LOSS_S * (fault == "clock")),
        rest=[Bound("i_lamp", "A", 0.01 * stage.lamp_a), Bound("v_lamp", "V", 0.05 * stage.lamp_v)],
        stop_s=max(2e-3, 10 * stage.core_ohm * stage.parallel_farad),
        stuck_high=inverter.stuck_high,
    )
