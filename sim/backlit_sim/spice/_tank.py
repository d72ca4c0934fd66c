"""The CCFL transformer's secondary side in SPICE: tank, lamp and sense networks."""

from collections.abc import Iterator
from functools import partial, reduce

from backlit.stages.ccfl import CCFLStage
from backlit.stages.detector import Detector

from . import _parts
from .elements import ALTERNATING, Measurand, Recording, diode_model, node, switch_model


def probes(stage: CCFLStage, primary: str) -> list[Measurand]:
    """The tank's nets. ``primary`` is the formula for the primary's current."""
    measurand = partial(Measurand, measures=ALTERNATING)
    lamps, tanks = stage.suffixes, stage.suffixes[: stage.transformers]
    each = stage.turns / stage.transformers
    return [
        *(measurand(f"i_lamp{n}", "A", f"v(return{n})/{stage.sense_ohm:.6g}") for n in lamps),
        *(measurand(f"v_lamp{n}", "V") for n in lamps),
        measurand("i_primary", "A", primary),
        *(measurand(f"i_secondary{n}", "A", f"i(Lleakage{n})") for n in tanks),
        measurand("i_magnetising", "A", f"{each:.6g}*i(Lmagnetising)"),
    ]


def supply(stage: CCFLStage, recording: Recording) -> Iterator[str]:
    """The node ``supply``, and the models ``nmos`` and ``body``."""
    yield from _parts.supply(stage, stage.supply_v, recording)
    yield switch_model("nmos", stage.switch_ohm)
    yield diode_model("body", stage.diode_v, recording.trace.rms("i_primary"))


def mosfet(name: str, upper: str, lower: str, control: str, farad: float, start_v: float) -> str:
    """A switch with its body diode and capacitance. ``control`` is two nodes and a model."""
    return (
        f"S{name} {upper} {lower} {control}\n"
        f"D{name} {lower} {upper} body\n"
        f"C{name} {upper} {lower} {farad:.6g} IC={start_v:.6g}"
    )


def winding(name: str, dot: str, other: str, turns: float) -> str:
    """A primary of the ideal transformer whose secondary is the node ``core``."""
    return (
        f"V{name} {dot} {name} 0\n"
        f"E{name} {name} {other} core 0 {1 / turns:.9g}\n"
        f"F{name} 0 core V{name} {1 / turns:.9g}"
    )


def secondary(
    stage: CCFLStage, recording: Recording, current_pin: str, voltage_pin: str
) -> Iterator[str]:
    """Everything from the node ``core`` to the two sense pins."""
    start, count, lamps = recording.start, stage.transformers, stage.suffixes
    yield "* The transformers, as seen from their secondaries, and the tanks"
    start_a = count * start["i_magnetising"] / stage.turns
    yield f"Lmagnetising core 0 {stage.magnetising_henry / count:.6g} IC={start_a:.6g}"
    yield f"Rcore core 0 {stage.core_ohm / count:.6g}"
    tanks = {"v_lamp" if count == 1 else f"v_lamp{n}": n for n in lamps[:count]}
    for tank, n in tanks.items():
        top = "tank" if stage.ballast_farad else tank
        yield f"Rwinding{n} core winding{n} {stage.winding_ohm:.6g}"
        start_a = start[f"i_secondary{n}"]
        yield f"Lleakage{n} winding{n} {top} {stage.leakage_henry:.6g} IC={start_a:.6g}"
        yield f"Cparallel{n} {top} 0 {stage.parallel_farad:.6g} IC={start[tank]:.6g}"
    for n, factors in zip(lamps, stage.lamp_factors, strict=True):
        if stage.ballast_farad:
            start_v = start["v_lamp"] - start[f"v_lamp{n}"]
            yield f"Cballast{n} tank v_lamp{n} {stage.ballast_farad:.6g} IC={start_v:.6g}"
        yield from _lamp(stage, recording, n, *factors)
        yield f"Rsense{n} return{n} 0 {stage.sense_ohm:.6g}"
        pin = f"lamp{n}" if n else current_pin
        yield from _detector(pin, [f"v(return{n})"], stage.current_sense, start[pin])
    if stage.lamps > 1:
        yield node(current_pin, f"({'+'.join(f'v(lamp{n})' for n in lamps)})/{stage.lamps}")
    taps = [f"v({top})/{stage.divider:.6g}" for top in (["tank"] if stage.ballast_farad else tanks)]
    yield from _detector(voltage_pin, taps, stage.voltage_sense, start[voltage_pin])


def _lamp(
    stage: CCFLStage, recording: Recording, n: str, running: float, striking: float
) -> Iterator[str]:
    """Lamp ``n``, which needs these shares of the rated voltages."""
    first = recording.trace.between(0, recording.trace.start_s + stage.plasma_s)
    start = (first.rms(f"i_lamp{n}") / stage.lamp_a) ** 2
    fall_v = stage.negative_ohm * stage.lamp_a
    easing_v = max(0.0, striking * stage.strike_v - 1.1 * (running * stage.lamp_v + fall_v))
    strike_v, lamp_v, lamp_a = (
        f"{x:.6g}" for x in (striking * stage.strike_v, running * stage.lamp_v, stage.lamp_a)
    )
    plasma, share, lit, glow, sensed = (
        f"v({name}{n})" for name in ("plasma", "share", "lit", "glow", "return")
    )
    yield f"* A lamp. {plasma} is its low-passed mean square current, over the rated one"
    yield f"Bplasma{n} 0 plasma{n} I={sensed}*{sensed}/{(stage.sense_ohm * stage.lamp_a) ** 2:.6g}"
    yield f"Rplasma{n} plasma{n} 0 1"
    yield f"Cplasma{n} plasma{n} 0 {stage.plasma_s:.6g} IC={start:.6g}"
    yield node(f"share{n}", f"sqrt(max({plasma},1e-12))")
    yield node(f"lit{n}", f"min(max(({share}-0.05)*1e3,0),1)")
    yield node(f"running{n}", f"{lamp_v}-{fall_v:.6g}*({share}-1)")
    yield f"Barc{n} v_lamp{n} return{n} I=v(v_lamp{n},return{n})*{lit}*{share}*{lamp_a}/"
    yield f"+ max(v(running{n}),{lamp_v}/2)"
    yield "* It breaks down at a voltage that its afterglow lowers"
    yield f"Bglow{n} 0 glow{n} I=1e4*{lit}*(1-{glow})"
    yield f"Rglow{n} glow{n} 0 1"
    yield f"Cglow{n} glow{n} 0 {stage.afterglow_s:.6g} IC=1"
    yield node(f"excess{n}", f"abs(v(v_lamp{n}))/sqrt(2)/({strike_v}-{easing_v:.6g}*{glow})-1")
    yield "* unless it is burning at a quarter of its current. The spark outlasts that voltage"
    yield f"Bspark{n} 0 spark{n} I=1e6*max(v(excess{n}),0)*(1-v(spark{n}))"
    yield f"+ *min(max((0.0625-{plasma})*1e3,0),1)"
    yield f"Rspark{n} spark{n} 0 1"
    yield f"Cspark{n} spark{n} 0 2e-6 IC=0"
    yield f"Bbreakdown{n} 0 plasma{n} I=1e3*max(0.25-{plasma},0)*v(spark{n})"


def _detector(pin: str, signals: list[str], detector: Detector, start_v: float) -> Iterator[str]:
    """The highest of ``signals`` charges it."""
    farad = 10e-9
    each = (f"abs({signal})" if detector.half_waves == 2 else signal for signal in signals)
    rectified = reduce(lambda a, b: f"max({a},{b})", each)
    forward = f"max({rectified}-{detector.drop_v:.6g}-v({pin}),0)"
    yield f"B{pin} 0 {pin} I={forward}/{detector.attack_s / farad:.6g}"
    yield f"C{pin} {pin} 0 {farad} IC={start_v:.6g}"
    yield f"R{pin} {pin} 0 {detector.release_s / farad:.6g}"
