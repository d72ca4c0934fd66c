"""The OB3309's front end: up to two ADCs, one comparator and two low-side drivers."""

from backlit.chips.ob3309 import OB3309
from backlit.frontend import Analog, Gate, Logic, Plan
from backlit.frontend.sources import Difference, Source
from backlit.stages import PushPullStage
from backlit_boards.circuit import Circuit

from ..ccfl.circuit import (
    board_options,
    combined,
    each_lamp,
    lamp_current,
    lamp_voltage,
    supply_input,
)

__all__ = ["CIRCUIT"]


def _lamp_fault(stage: PushPullStage) -> Source:
    """Each tank has an amplifier of its own, as another's voltage would hide its short."""
    pairs = [(f"lamp{n}", f"vs{n}") for n in range(1, stage.transformers + 1)]
    amplifiers = {
        f"prt{n}": Difference(
            node="lamp-fault amplifier",
            highest=4.0,
            set_by="fault_gain",
            plus=current,
            minus=voltage,
            gain=stage.fault_gain,
            weight=stage.fault_ratio,
        )
        for n, (current, voltage) in enumerate(pairs if len(pairs) > 1 else [("cs", "vs")], 1)
    }
    return combined(amplifiers)


def _plan(chip: OB3309) -> Plan:
    vs, comparator, level = lamp_voltage("vs", chip.stage)
    return Plan(
        analog=(
            lamp_current("cs", chip.stage),
            vs,
            Analog("prt", "lamp fault", source=_lamp_fault(chip.stage)),
            # As an external PWM input it may swing to 5 V, and its edges must not be slowed.
            Analog("dim", "dimming level or PWM", shift=1, filter_s=1e-6),
            Analog("drc", "least brightness"),
            Analog("pol", "dimming polarity", shift=1),
            Analog("dmod", "dimming mode", shift=1),
            Analog("vdd", "5 V supply", shift=1, rail="+5V"),
            *each_lamp(chip.stage),
        ),
        logic=(Logic("ena", "enable"),),
        comparators=(comparator,),
        levels=(level,),
        gates=tuple(
            Gate(f"gate{n}", f"MOSFET of primary half {n}", max_on_s=chip.max_on_s) for n in (1, 2)
        ),
        exclusive=(("gate1", "gate2"),),
        dead_s=chip.dead_s,
        supply=supply_input(chip.stage),
    )


CIRCUIT = Circuit(
    _plan,
    stage_options=lambda chip: board_options(chip.tank),
    crowded=True,
    extras=("guard_relight",),
)
