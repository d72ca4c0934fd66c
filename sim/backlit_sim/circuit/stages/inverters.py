"""The two CCFL inverters. The lamps' sense resistors and dividers are the front end's."""

import math
from collections.abc import Callable
from functools import partial

from backlit.frontend import Plan
from backlit.frontend.sources import Combined, Envelope
from backlit.stages import CCFLStage, FullBridgeStage, PushPullStage
from backlit.stages.ccfl import MOST_LAMPS

from ...spice.elements import node
from ..deck import Above, Deck
from ..devices.common import gate
from ..signals import GROUND, Signal, amperes, volts
from . import parts
from .parts import SUPPLY, StageCircuit

_TERMINALS = {
    f"lamp{n and f' {n}'} {place}": f"{name}{n}"
    for n in ("", *range(1, MOST_LAMPS + 1))
    for place, name in (("high side", "tank"), ("return", "return"))
}


def _winding(deck: Deck, name: str, dot: str, other: str, turns: float) -> None:
    """A primary of the ideal transformer whose secondary is the node ``core``."""
    deck.add(
        f"V{name} {dot} {name} 0",
        f"E{name} {name} {other} core 0 {1 / turns:.9g}",
        f"F{name} 0 core V{name} {1 / turns:.9g}",
    )


def _secondary(deck: Deck, stage: CCFLStage, plan: Plan) -> None:
    start, count, lamps = deck.start, stage.transformers, stage.suffixes
    deck.add("* The transformers, as seen from their secondaries, and the tanks")
    magnetising = parts.add_inductor(
        deck,
        "magnetising",
        "core",
        GROUND,
        henry=stage.magnetising_henry / count,
        ohm=1,
        start_a=count * start.get("i_magnetising", 0) / stage.turns,
    )
    deck.add(f"Rcore core 0 {stage.core_ohm / count:.6g}")
    deck.probe("i_magnetising", magnetising * (stage.turns / count))
    tanks = [""] if count == 1 else lamps
    for n in tanks:
        parts.add_inductor(
            deck,
            f"leakage{n}",
            "core",
            f"tank{n}",
            henry=stage.leakage_henry,
            ohm=stage.winding_ohm,
            start_a=start.get(f"i_secondary{n}", 0),
        )
        deck.add(f"Cparallel{n} tank{n} 0 {stage.parallel_farad - _divider_farad(plan):.6g}")
        deck.hold(f"tank{n}", start.get(f"v_lamp{n}", 0))
        deck.probe(f"v_lamp{n}", volts(f"tank{n}"))
    for n, factors in zip(lamps, stage.lamp_factors, strict=True):
        if stage.ballast_farad:
            deck.add(f"Cballast{n} tank ballasted{n} {stage.ballast_farad:.6g}")
            deck.hold(f"ballasted{n}", start.get(f"v_lamp{n}", 0))
        _lamp(deck, stage, n, f"ballasted{n}" if stage.ballast_farad else f"tank{n}", *factors)


def _divider_farad(plan: Plan) -> float:
    """What the drawn divider puts on a tank."""
    sources = [entry.source for entry in plan.analog]
    sources += [part for each in sources if isinstance(each, Combined) for _, part in each.nets]
    pickups = (each.pickup for each in sources if isinstance(each, Envelope))
    return next(pickup[0] for pickup in pickups if isinstance(pickup, tuple))


def _lamp(deck: Deck, stage: CCFLStage, n: str, top: str, running: float, striking: float) -> None:
    """The fast engine's lamp ``n``, which needs these shares of the rated voltages. One that is
    lit at the start is at its rated current."""
    lit, removed = deck.start.get("lit", 0), deck.control(f"lamp_open{n}")
    lamp_v, strike_v = running * stage.lamp_v, striking * stage.strike_v
    fall_v, share, tube = stage.negative_ohm * stage.lamp_a, f"v(share{n})", f"tube{n}"
    easing_v = max(0.0, strike_v - 1.1 * (lamp_v + fall_v))
    across = f"max({lamp_v + fall_v:.6g}-{fall_v:.6g}*{share},{lamp_v / 2:.6g})"
    alight = Above(f"share{n}", GROUND, 0.05, 0.001)
    deck.add(
        f"* A lamp. v(plasma{n}) is its low-passed mean square current, over the rated one",
        f"Vlamp{n} arc{n} return{n} 0",
        f"Blamp{n} {tube} arc{n} I=1e-6*v({tube},arc{n})*v(microsiemens{n})",
        node(f"microsiemens{n}", f"({share}>0.05)*{share}*{1e6 * stage.lamp_a:.6g}/{across}"),
        f"Bplasma{n} 0 plasma{n} I=i(Vlamp{n})*i(Vlamp{n})*{stage.lamp_a**-2:.6g}",
        f"Rplasma{n} plasma{n} 0 1",
        f"Cplasma{n} plasma{n} 0 {stage.plasma_s:.6g}",
        node(f"share{n}", f"sqrt(abs(v(plasma{n}))+1e-6)"),
        "* It breaks down to half its rated current, at a voltage that its afterglow lowers",
        f"Eeased{n} eased{n} 0 glow{n} 0 {-math.sqrt(2) * easing_v:.6g}",
        f"Dbreakdown{n} struck{n} plasma{n} breakdown",
        f"Rglow{n} glow{n} 0 1",
        f"Cglow{n} glow{n} 0 {stage.afterglow_s:.6g}",
        f"Einverse{n} inverse{n} 0 {tube} 0 -1",
        "* That cannot happen to a lamp that was burning at a quarter of its current just before",
        f"Gearlier{n} 0 earlier{n} plasma{n} earlier{n} 1",
        f"Rearlier{n} earlier{n} 0 1e4",
        f"Cearlier{n} earlier{n} 0 5e-6",
    )
    deck.switch(f"breakdown idle{n}", ~Above(f"earlier{n}", GROUND, 0.0625, 0.001), 1e-3)
    for line in ("Vbreakdown breakdown 0 0.25", ".model breakdown D(is=1u n=0.02)", "Vone one 0 1"):
        deck.once(line)
    for side in (tube, f"inverse{n}"):
        too_high = Above(side, f"eased{n}", math.sqrt(2) * strike_v, 1)
        deck.switch(f"idle{n} struck{n}", too_high, 1e-3)
    deck.switch(f"one glow{n}", alight, 1e-4)
    gate(deck, f"lit{n}", (GROUND, "one"), [alight], 1)
    deck.add(f"Rtube{n} {tube} 0 1e10")
    if removed:
        deck.switch(f"{top} {tube}", ~removed, 1, 1e12)
    else:
        deck.add(f"Rfitted{n} {top} {tube} 1")
    deck.hold(f"plasma{n}", lit)
    deck.hold(f"earlier{n}", lit)
    deck.hold(f"glow{n}", lit)
    deck.probe(f"i_lamp{n}", amperes(f"Vlamp{n}"))
    deck.probe(f"lit{n}", volts(f"lit{n}"))


def _switches(deck: Deck, stage: CCFLStage, plan: Plan, blocking_v: float) -> Callable[..., Signal]:
    parts.add_supply(deck, stage, stage.supply_v)
    return partial(
        parts.add_mosfet,
        deck,
        stage,
        plan,
        on_ohm=stage.switch_ohm,
        farad=stage.switch_farad,
        blocking_v=blocking_v,
        body_v=stage.diode_v,
    )


def _full_bridge(deck: Deck, stage: FullBridgeStage, plan: Plan) -> None:
    mosfet = _switches(deck, stage, plan, stage.supply_v)
    for leg, high, low in (("leg1", "pdr_a", "ndr_b"), ("leg2", "pdr_c", "ndr_d")):
        mosfet(high, leg, SUPPLY, p_channel=True)
        mosfet(low, leg, GROUND)
        deck.probe(f"v_{leg}", volts(leg))
    deck.add(f"Cseries leg1 dot {stage.series_farad:.6g}")
    if deck.start:
        deck.add(f"Vseries series dot {deck.start['v_series']:.9g}")
        deck.switch("leg1 series", ~deck.after("running", 0), 1e-3)
    _winding(deck, "primary", "dot", "leg2", stage.turns)
    _secondary(deck, stage, plan)
    deck.probe("i_primary", amperes("Vprimary"))


def _push_pull(deck: Deck, stage: PushPullStage, plan: Plan) -> None:
    mosfet = _switches(deck, stage, plan, 2 * stage.supply_v)
    for n in "12":
        mosfet(f"gate{n}", f"drain{n}", GROUND)
        deck.probe(f"v_drain{n}", volts(f"drain{n}"))
    _winding(deck, "half1", SUPPLY, "drain1", stage.turns)
    _winding(deck, "half2", "drain2", SUPPLY, stage.turns)
    _secondary(deck, stage, plan)
    deck.probe("i_primary", amperes("Vhalf1") + amperes("Vhalf2"))


FULL_BRIDGE = StageCircuit(_full_bridge, _TERMINALS)
PUSH_PULL = StageCircuit(_push_pull, _TERMINALS)
