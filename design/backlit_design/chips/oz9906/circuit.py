"""The OZ9906's front end: two ADCs, six comparators and six low-side drivers."""

from backlit.chips.oz9906 import OZ9906
from backlit.chips.oz9906.datasheet import ADJ_MAX_MV, OCP_PER_ADJ, STRINGS
from backlit.chips.oz9906.tuning import supply_full_v
from backlit.frontend import Analog, Comparator, Gate, Indicator, Level, Logic, Plan
from backlit.frontend.plan import SWITCH_FILTER_S, comparator_lag_s, sense_interval_s, sense_lead_s
from backlit.frontend.sources import Shunt
from backlit.frontend.supply import SupplyInput
from backlit_boards.circuit import Circuit

__all__ = ["CIRCUIT"]

ISEN_FILTER_S = 33e-9  # settles to 0.1 % within the shortest half pulse that is sampled
DRIVE_V = 10.0
_SPIKE_LAGS = 3  # of that filter, from the end of the blanking to the earliest sample
_RECOVERY_S = 20e-9  # more, for a comparator's filter to fall from a spike to the least threshold
_HANDSHAKE_CLOCKS = 22  # that a round of samples takes beyond its frames, for each string
_STRINGS = range(1, STRINGS + 1)


def _plan(chip: OZ9906) -> Plan:
    def isen(n: int) -> Analog:
        shunt = Shunt(
            node=f"source of MOSFET {n}",
            ohm=chip.stage.sense_ohm,
            highest=OCP_PER_ADJ * ADJ_MAX_MV / 1000,
            set_by="sense_ohm",
            unused=n in chip.stage.unused,
            worst=min(chip.stage.supply_v, DRIVE_V),  # a source cannot rise above its gate
        )
        meaning = f"sense resistor {n}"
        return Analog(f"isen{n}", meaning, filter_s=ISEN_FILTER_S, sampled=True, source=shunt)

    return Plan(
        analog=(
            *(isen(n) for n in _STRINGS),
            Analog("adim", "analog dimming"),
            Analog("pdim", "internal PWM duty"),
            Analog("scpt", "short-circuit threshold"),
            Analog("sel", "VSYNC multiple", shift=1),
            Analog("vcc", "driver supply", shift=2, rail="VDRV"),
            Analog("vref", "5 V reference", shift=1, rail="+5V"),
        ),
        logic=(
            Logic("ena", "enable"),
            Logic("pwm", "external PWM dimming"),
            Logic("vsync", "frame sync"),
        ),
        comparators=tuple(
            Comparator(
                f"ocp{n}",
                f"over-current in string {n}",
                f"isen{n}",
                "ocp_level",
                filter_s=SWITCH_FILTER_S,
            )
            for n in _STRINGS
        ),
        levels=(Level("ocp_level", "over-current threshold"),),
        gates=tuple(Gate(f"drv{n}", f"MOSFET of string {n}") for n in _STRINGS),
        indicators=(Indicator("status", "low on a fault", open_drain=True),),
        drive_v=DRIVE_V,
        supply=SupplyInput(supply_full_v(chip.stage)),
    )


def _options(clock_hz: float) -> dict[str, float]:
    return {
        "sense_supply": True,
        "comparator_lag_s": comparator_lag_s(clock_hz) + _RECOVERY_S,
        "sense_lead_s": sense_lead_s(clock_hz, ISEN_FILTER_S),
        "sense_interval_s": sense_interval_s(clock_hz) + _HANDSHAKE_CLOCKS / clock_hz,
        "sense_settle_s": _SPIKE_LAGS * ISEN_FILTER_S,
    }


CIRCUIT = Circuit(_plan, _options)
