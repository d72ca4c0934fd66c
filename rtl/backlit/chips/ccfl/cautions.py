"""What a user's tank and lamp cannot do, whatever the controller's tuning."""

from collections.abc import Iterator

from ...units import si
from ..base import Caution
from .limits import MOST_STRIKING_SHARE
from .tuning import TankTuning

_MOST_RIPPLE = 0.09  # on the voltage pin, whose peaks must stay under the fast limit
_MOST_SURGE = 1.11  # of the voltage limit: 10 % over it, once the tank has had its losses
_PLUG_S = 100e-6  # in which a plug takes the supply through its whole range
_MOST_SPAN = 2.9  # the highest supply over the lowest
_MOST_RISE = 0.36  # of the lowest supply, in a cycle: a balanced pulse cannot shrink fast enough


def tank_cautions(
    tank: TankTuning, *, striking_part: str, operating_part: str, lit_mv: int
) -> list[Caution]:
    """What the tank cannot do. ``lit_mv`` is where the chip takes the lamp to be lit."""
    stage, found = tank.stage, []
    at_supply = f"at {si(stage.supply_min_v, 'V')}"
    resonance = si(stage.resonance_hz, "Hz", 3)
    cold_v = stage.strike_v * stage.cold_factor
    needs = f"{si(stage.strike_v, 'V')}, or {si(cold_v, 'V')} when cold"
    lit_a = stage.current_sense.rms_for(lit_mv / 1000)
    struck_a = max(
        stage.lamp_current(tank.most_drive, hz, stage.supply_min_v)
        for hz in (tank.striking_hz, tank.operating_hz if tank.retries else tank.striking_hz)
    )
    if (most_v := tank.most_v()) < cold_v:
        cause = (
            f"the tank cannot strike the lamp: {at_supply} it gives {si(most_v, 'V')} and "
            f"the lamp needs {needs}; strike nearer the resonance at {resonance}"
        )
        found.append(Caution(striking_part, cause))
    elif struck_a < lit_a:
        cause = (
            f"{at_supply} the struck lamp cannot reach the {si(lit_a, 'A', 3)} at which it "
            f"counts as lit, only {si(struck_a, 'A', 3)}; lower the striking frequency"
        )
        found.append(Caution(striking_part, cause))
    if tank.limit_v < cold_v:
        cause = f"a limit of {si(tank.limit_v, 'V')} cannot strike a lamp that needs {needs}"
        found.append(Caution("limit_v", cause))
    elif (surge_v := tank.surge_v()) > _MOST_SURGE * tank.limit_v:
        cause = (
            "it is so near the lamp's own voltage that a lamp which is pulled out can take the "
            f"tank to {si(surge_v, 'V', 3)} for a half-cycle; raise it if the winding allows"
        )
        found.append(Caution("limit_v", cause))
    if (most_a := tank.most_a()) < 0.97 * tank.current_a:
        cause = (
            f"the tank cannot reach the lamp's current: {at_supply} it gives "
            f"{si(most_a, 'A', 3)} of {si(tank.current_a, 'A', 3)}; raise the turns or supply"
        )
        found.append(Caution("turns", cause))
    found += _operating_cautions(tank, operating_part)
    found += _ballast_cautions(tank)
    if (ripple := tank.ripple(stage.voltage_sense)) > _MOST_RIPPLE:
        cause = (
            f"a ripple of {si(ripple, '%', 2)} on the voltage pin can trip the fast limit, so "
            "the lamp may not get its striking voltage; lengthen the release"
        )
        found.append(Caution("voltage_release_s", cause))
    if stage.half_waves == 1:
        cause = (
            "the fast voltage limit sees only one polarity, so the loss of a lit lamp may ring "
            "more than 10 % past the limit; rectify both"
        )
        found.append(Caution("half_waves", cause))
    return found


def _operating_cautions(tank: TankTuning, part: str) -> Iterator[Caution]:
    stage, hz = tank.stage, tank.operating_hz
    nearer = f"run nearer the resonance at {si(stage.resonance_hz, 'Hz', 3)}"
    span = stage.supply_max_v / stage.supply_min_v
    rise = (span - 1) / (hz * _PLUG_S)
    if stage.lamp_lag_s(hz) > 10 * stage.plasma_s:
        cause = (
            "the tank is too stiff a source for the lamp's negative impedance, so the current "
            f"will not be steady; {nearer}"
        )
    elif tank.surge_decay_s() and stage.lamp_lag_s(hz) > 2.9 * stage.plasma_s:
        cause = (
            "the tank is stiff for so wide a supply, so a fast step of that may overshoot or "
            f"put the lamp out; {nearer}"
        )
    elif not stage.is_ballasted(hz):
        cause = (
            "the drive that runs the lamp is too little to relight it after a gap of dimming, so "
            f"bursts may be late and too bright, or the chip may stop; {nearer}"
        )
    elif rise > _MOST_RISE:
        cause = (
            f"a plug can raise the supply by {si(rise, '%', 2)} within one cycle, in which the "
            "current may overshoot by over 10 %; switch faster, or narrow the supply's range"
        )
    elif span > _MOST_SPAN:
        part = "supply_min_v"
        cause = (
            "a plug can raise so low a supply by a fifth before the ADC has read it, so the "
            "current may overshoot by over 10 % for a cycle; raise it, or lower supply_max_v"
        )
    else:
        return
    yield Caution(part, cause)


def _ballast_cautions(tank: TankTuning) -> Iterator[Caution]:
    stage = tank.stage
    if (needed_a := stage.striking_a(tank.striking_hz)) > 1.1 * stage.lamp_a:
        harm = "wears them" if needed_a <= MOST_STRIKING_SHARE * stage.lamp_a else "is barred"
        cause = (
            f"a cold lamp strikes only once the others carry {si(needed_a, 'A', 3)}, which "
            f"{harm}; a smaller capacitor, or a lower striking frequency, needs less"
        )
        yield Caution("ballast_farad", cause)
    running_v = stage.tank_voltage(tank.current_a, tank.operating_hz)
    if stage.ballast_farad and 1.15 * running_v > tank.limit_v:
        cause = f"the lit lamps need {si(running_v, 'V', 3)}, which is too near the limit"
        yield Caution("limit_v", cause)
