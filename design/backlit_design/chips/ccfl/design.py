"""Sizes a CCFL inverter for a lamp: its frequencies, transformer, tank and sense networks."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from backlit import ParameterError
from backlit.chips.ccfl.limits import MOST_STRIKING_SHARE
from backlit.frontend.network import capacitor, resistor
from backlit.stages.ccfl import CCFLStage
from backlit.stages.detector import solve
from backlit.stages.full_bridge import FullBridgeStage
from backlit.units import si

from ...draft import Draft, amperes, at_least, rounded, volts, watts
from ..buying import VOLTAGE_MARGIN, assume_supply, put_input_capacitor
from . import sizing

__all__ = ["BURST_HZ", "Controller", "size_inverter"]

BURST_HZ = 210.0
CREST_FACTORS = (1.27, 1.56)  # what panels' specifications ask for

_CREST_MARGIN = 0.02  # for the estimate
_FREQUENCIES_HZ = (50e3, 58e3, 42e3)  # lamps are specified from about 40 to 60 kHz
# The resonance over the operating frequency, and the Q with the lamp lit. Later ones filter better,
# but carry more current for the same light.
_TANKS = ((1.3, 1.0), (1.25, 1.2), (1.2, 1.4), (1.12, 1.4), (1.15, 1.8), (1.12, 2.2), (1.5, 0.8))
_STRIKE_RATIO = 1.8  # usual, of the running voltage
_BALLAST_STRIKE = 1.03  # of the operating frequency
_LEAST_DETUNING = 0.095  # nearer its resonance, an unlit push-pull tank hunts at a high supply
_SPARE = 1.12  # of the lowest supply, for the tank's tolerances
_LEAST_FARAD = 12e-12  # the panel and the divider have nearly that much
_CLEAR = 1.3  # the voltage limit over what lit lamps and their ballast need
_BLOCKING = 0.35  # the series resonance over the operating frequency


class Controller(NamedTuple):
    """``put_operating`` chooses the parts for a frequency, and returns the one that they give.

    ``striking`` is the keyword of the resistor that lies beside RT until the lamp is lit.
    """

    most_drive: float
    lit_share: float
    put_operating: Callable[[Draft, float], float]
    striking: str


def _crest_factors(stage: CCFLStage, hz: float) -> list[float]:
    supplies_v = (stage.supply_min_v, stage.supply_v, stage.supply_max_v)
    return [stage.waveform(hz, supply_v).crest_factor for supply_v in supplies_v]


def _lit_load(stage: CCFLStage, hz: float) -> tuple[float, float]:
    """The lit lamps of one transformer and their ballast, as a resistor beside a capacitor."""
    ohm, rad_s = stage.lamp_v / stage.lamp_a, 2 * math.pi * hz
    siemens = stage.lamps / stage.transformers / complex(ohm, -stage.ballast_v(hz) / stage.lamp_a)
    return 1 / siemens.real, siemens.imag / rad_s


def _put_tank(draft: Draft, chip: Controller, hz: float, ratio: float, quality: float) -> float:
    """Choose the frequency, the tank and the transformer, and return that frequency."""
    stage = draft.stage
    if {"leakage_henry", "parallel_farad"} <= set(draft.given):
        loading = 1 + _lit_load(stage, hz)[1] / stage.parallel_farad
        hz = stage.resonance_hz / math.sqrt(loading) / ratio
    hz = chip.put_operating(draft, hz)
    ohm, lit_farad = _lit_load(stage, hz)
    henry, farad = sizing.tank(ohm, ratio * hz, quality)
    product = henry * farad
    if "leakage_henry" in draft.given:
        farad = product / stage.leakage_henry
    # A tank that is mostly ballast would hardly resonate while its lamps are dark.
    farad = max(farad - lit_farad, lit_farad, _LEAST_FARAD)
    farad = draft.put("parallel_farad", capacitor(farad)) + lit_farad
    henry = draft.put("leakage_henry", rounded(product / farad))
    if stage.ballast_farad and "limit_v" not in draft.given:
        running_v = stage.tank_voltage(stage.striking_a(hz), hz)
        draft.values["limit_v"] = max(stage.limit_v, rounded(_CLEAR * running_v, 3))
    reason = "twelve times the leakage, as is usual; measure it"
    draft.put("magnetising_henry", rounded(12 * henry), reason)
    draft.put(
        "winding_ohm", rounded(math.sqrt(henry / farad) / 170), "usual for this tank; measure it"
    )

    def put_blocking() -> None:
        if issubclass(draft.kind, FullBridgeStage):
            each = sizing.series_farad(henry, draft.stage.turns, _BLOCKING * hz)
            exact = stage.transformers * each
            draft.put("series_farad", min(at_least(exact), 100e-6))

    put_blocking()
    draft.put("turns", float(sizing.with_turns(draft.stage, hz, chip.most_drive, _SPARE).turns))
    put_blocking()
    return hz


def _put_striking(draft: Draft, chip: Controller, hz: float) -> None:
    """Choose the striking frequency, or refuse a tank that cannot do its work."""
    stage = draft.stage
    at_supply = f"from {si(stage.supply_min_v, 'V')}"
    if stage.drive_for_current(stage.lamp_a, hz, stage.supply_min_v) > chip.most_drive:
        cause = f"{at_supply} the tank cannot give the lamp its {si(stage.lamp_a, 'A')}"
        raise ParameterError("turns" if "turns" in draft.given else "supply_min_v", cause)
    if stage.lamp_lag_s(hz) > 10 * stage.plasma_s:
        cause = "the tank is too stiff a source for the lamp's negative impedance"
        raise ParameterError("leakage_henry", cause)
    choices_hz = sizing.striking_choices_hz(stage, hz, chip.most_drive, lit_share=chip.lit_share)
    if chip.striking in (*draft.given, *draft.wishes):
        draft.put_part(chip.striking, math.nan)
    elif stage.ballast_farad:
        reason = "strikes close to the operating frequency, where the ballast drops most"
        draft.put_part(chip.striking, _BALLAST_STRIKE * hz, reason)
        if stage.striking_a(_BALLAST_STRIKE * hz) > MOST_STRIKING_SHARE * stage.lamp_a:
            cause = "drops too little for the last lamp to strike; lower it"
            raise ParameterError("ballast_farad", cause)
    elif choices_hz:
        # Above the resonance the switches turn on softly. The second choice is clear of it.
        above_hz = [each for each in choices_hz if each > stage.resonance_hz] or choices_hz
        ohm = draft.put_part(chip.striking, above_hz[:2][-1])
        striking = si(hz * (1 + draft.values["rt_ohm"] / ohm), "Hz", 3)
        reason = f"strikes at {striking}, near the resonance, where the tank reaches limit_v"
        draft.explain(chip.striking, f"{reason} {at_supply}")
    else:
        cause = f"{at_supply} no frequency gives both {si(stage.limit_v, 'V')} and then a lit lamp"
        raise ParameterError("strike_v", cause)


def _workable(draft: Draft, chip: Controller) -> Iterator[tuple[Draft, float]]:
    """Each draft that lights the lamp, with its frequency. With none, the first refusal stands."""
    refusals, seen = [], []
    for wanted_hz in _FREQUENCIES_HZ:
        for ratio, quality in _TANKS:
            trial = draft.copy()
            try:
                hz = _put_tank(trial, chip, wanted_hz, ratio, quality)
                _put_striking(trial, chip, hz)
            except ParameterError as refusal:
                refusals.append(refusal)
            else:
                seen.append(trial)
                yield trial, hz
    if not seen:
        raise refusals[0]


def _put_sensing(draft: Draft) -> None:
    stage = draft.stage
    ohm = draft.put("sense_ohm", resistor(stage.sense_ohm))
    rating = watts(stage.lamp_a**2 * ohm)
    draft.explain("sense_ohm", f"gives the reference at {si(stage.lamp_a, 'A')}; buy 1 %, {rating}")
    if "sense_ohm" not in draft.given:

        def needed_ohm(attack_s: float) -> float:
            return float(dataclasses.replace(stage, current_attack_s=attack_s).sense_ohm)

        attack_s = solve(needed_ohm, ohm, stage.current_attack_s / 2, 2 * stage.current_attack_s)
        reason = "trimmed, so that the standard sense resistor gives the lamp's current"
        draft.put("current_attack_s", rounded(attack_s, 3), reason)
    reason = f"gives the limit at {si(stage.limit_v, 'V')}; the front end's parts list has it"
    draft.put("divider", rounded(stage.divider, 3), reason)


def _explain_tank(draft: Draft, hz: float) -> None:
    stage = draft.stage
    peak_v = 1.1 * math.sqrt(2) * stage.limit_v
    farad = stage.parallel_farad + stage.lamps * stage.ballast_farad
    ringing_a = stage.transformers * stage.turns * peak_v * math.sqrt(farad / stage.leakage_henry)
    rms_a = stage.primary_a(hz)

    crests = _crest_factors(stage, hz)
    crest = f"a crest factor of {min(crests):.2f} to {max(crests):.2f}"
    if min(crests) < CREST_FACTORS[0] or max(crests) > CREST_FACTORS[1]:
        crest += ", as no steady tank that was tried keeps within {} to {} over this supply".format(
            *CREST_FACTORS
        )
    draft.explain("rt_ohm", f"runs at {si(hz, 'Hz', 3)}, under the resonance, with {crest}")
    draft.explain(
        "leakage_henry",
        f"resonates at {si(stage.resonance_hz, 'Hz', 3)}, with {crest}; buy within 10 %",
    )
    reason = f"with the panel's own; buy the rest as C0G, 5 %, {volts(1.2 * peak_v)}"
    draft.explain("parallel_farad", reason)
    volt_s = si(stage.supply_max_v / (2 * hz), "Vs", 2)
    lamp_w = si(at_least(1.5 * stage.lamp_v * stage.lamp_a), "W")
    rating = f"{lamp_w} a lamp, {si(rounded(peak_v), 'V')} peak, {volt_s} on the primary"
    reason = f"gives an aged lamp its current from {si(stage.supply_min_v, 'V')}"
    count = f"{stage.transformers}, each " if stage.transformers > 1 else ""
    draft.explain("turns", f"{reason}; buy {count}{rating}")
    rating = f"{volts(VOLTAGE_MARGIN * 2 * stage.supply_max_v)}, {amperes(rms_a)} RMS"
    draft.explain("series_farad", f"blocks DC, and resonates far below; buy {rating}")

    # A push-pull's idle MOSFET gets twice the supply.
    most_v = stage.supply_max_v * (1 if isinstance(stage, FullBridgeStage) else 2)
    rating = (
        f"{volts(VOLTAGE_MARGIN * most_v, semiconductor=True)}, {amperes(2 * ringing_a)} pulsed"
    )
    lost_w = rms_a**2 * stage.switch_ohm / 2
    reason = f"loses {si(lost_w, 'W', 2)}; buy no more, {rating}, {watts(2 * lost_w)}"
    draft.explain("switch_ohm", reason)
    put_input_capacitor(draft, math.sqrt(2) * rms_a, hz)


def size_inverter(draft: Draft, chip: Controller) -> None:
    """Take the first tank whose crest factor is right, or else the one that comes nearest."""
    assume_supply(draft, 12.0, "assumed; enter your own")
    values, reference = draft.values, draft.kind()
    assert isinstance(reference, CCFLStage)
    usual_v = rounded(_STRIKE_RATIO * values.get("lamp_v", reference.lamp_v))
    reason = f"assumed, as {_STRIKE_RATIO} times lamp_v; enter the panel's"
    strike_v = draft.put("strike_v", usual_v, reason)
    worst = max(values.get("cold_factor", reference.cold_factor), sizing.AGEING)
    limit_v = rounded(sizing.limit_v(strike_v, worst, margin=1.1), 3)
    draft.put("limit_v", limit_v, "10 % over what a cold or aged lamp needs")
    draft.put("switch_ohm", 0.02 if values["supply_min_v"] < 6 else 0.05)

    best, best_miss = (draft, 0.0), math.inf
    for trial, hz in _workable(draft, chip):
        crests = _crest_factors(trial.stage, hz)
        miss = max(CREST_FACTORS[0] - min(crests), max(crests) - CREST_FACTORS[1])
        # Lamps that wait for the last one are overloaded, which matters more than the crest.
        stage = trial.stage
        miss += stage.striking_a(_BALLAST_STRIKE * hz) / stage.lamp_a - 1
        striking_hz = hz * (1 + trial.values["rt_ohm"] / trial.values[chip.striking])
        if not isinstance(stage, FullBridgeStage):
            miss += abs(striking_hz / stage.resonance_hz - 1) < _LEAST_DETUNING
        if miss < best_miss - _CREST_MARGIN / 2:
            best, best_miss = (trial, hz), miss
        if miss < -_CREST_MARGIN:
            break
    draft.values, draft.reasons = best[0].values, best[0].reasons
    _explain_tank(draft, best[1])
    _put_sensing(draft)
