"""A design file, read and checked, and the gateware that it describes."""

import dataclasses
import functools
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from amaranth import Value

from backlit import ParameterError
from backlit.chips import Caution, Chip, Figure
from backlit.component import Component
from backlit.frontend.monitor import MonitorPort
from backlit.frontend.monitor.protocol import IDENTITY_BITS
from backlit.host import Bus, HostControls, Hosted, HostInterface
from backlit.pins import Strapped
from backlit_boards import BoardTop
from backlit_boards.board import has_room_for_monitor
from backlit_sim import Scenario, Setup

from .chips import find_chip
from .errors import DesignError, listed
from .host.papers import device_tree
from .host.scenarios import host_scenarios
from .leftovers import changed_keys, leftovers
from .rated import RATED, rated_current
from .reading.document import Table
from .reading.host import read_host
from .reading.panel import read_stated
from .reading.scenarios import read_scenarios
from .reading.sections import read_parts, read_straps
from .reading.tolerances import read_actual, read_tolerances
from .spec import ChipSpec
from .values import Values

__all__ = ["Model", "default_folder", "read_chip", "stem_of"]

FORMAT = 1
DEFAULT_BOARD = "icebreaker"
DEFAULT_CLOCK_HZ = 48e6
_KEYS = ("format", "chip", "board", "clock", "monitor", "supply_port")
_TABLES = ("parts", "straps", "stage", "pins", "host", "scenario", "tolerances", "actual")


def stem_of(path: Path) -> str:
    """A design file's name without ``.toml``."""
    return path.stem if path.suffix.lower() == ".toml" else path.name


def default_folder(path: Path) -> Path:
    """Where the outputs of the design file at ``path`` go, unless another folder is named."""
    return Path("build") / stem_of(path)


def read_chip(file: Table) -> ChipSpec:
    """The chip of a design file whose format and top keys are known."""
    if "format" in file and file["format"] != FORMAT:
        raise file.refusal("format", f"this backlit reads format {FORMAT}; upgrade it")
    file.allow((*_KEYS, *_TABLES))
    chip = file.text("chip")
    try:
        return find_chip(chip)
    except ValueError as error:
        raise file.refusal("chip", str(error)) from None


class Model:
    """What a design file says. :class:`backlit_design.Design` adds what can be done with it.

    ``parts`` holds the chip's keywords, ``straps`` the levels of tied pins in volts or as 0 or 1,
    ``pins`` the changes to the board's wiring, and ``plan`` the front end of the pins not tied.
    ``setup`` has the nominal parts, and ``actual``, which is simulated, those of ``[actual]``.
    ``host`` is None, or the options of the host interface.
    """

    def __init__(self, file: Table, *, board: str | None = None) -> None:
        self.file, self.path = file, file.path
        self.stem = stem_of(file.path)
        self.spec = read_chip(file)
        self.board = (board or file.text("board", DEFAULT_BOARD)).lower()
        self.clock_hz = file.quantity("clock", "Hz") if "clock" in file else DEFAULT_CLOCK_HZ
        self.monitor = has_room_for_monitor(self.board)
        if "monitor" in file:
            self.monitor = bool(file.logic("monitor"))
        self.supply_port = "supply_port" in file and bool(file.logic("supply_port"))
        self.host = read_host(file)
        has_room = has_room_for_monitor(self.board) or not self.spec.circuit.crowded
        left_out = (
            [] if has_room or self.supply_port else ["sense_supply", *self.spec.circuit.extras]
        )
        self._lean = dict.fromkeys(left_out, False)
        spared = [self.spec.load.set_by] if "current_a" in file.table("stage") else []
        self.parts = read_parts(file.table("parts"), self.spec, spared=spared)
        self.stated = read_stated(file.table("stage"), self.spec, self.parts)
        keywords = [part.keyword for part in self.spec.parts]
        self.parts |= {k: v for k, v in self.stated.values.items() if k in keywords}
        with self.blaming():
            self.stage: Any = self.stated.stage(self.spec.stage)
        pins = file.table("pins")
        self.pins = {key: str(pins[key]).strip() for key in pins}

        with self.blaming():
            self.chip()
            sample = self._board_chip()
            self.whole_plan = self.spec.circuit.plan(sample)
            self.straps = read_straps(file.table("straps"), self.spec, self.whole_plan)
            self.plan = self.whole_plan.without(self.straps)
            if self._lean:
                self.plan = dataclasses.replace(self.plan, supply=None)
            self.values = Values(
                parts=self.parts, straps=self.straps, stage=self.stage, chip=sample
            )
            self.top()

        load = self.spec.load
        self.tolerances = read_tolerances(file.table("tolerances"), self.stage, load)
        self.actual = self.with_actual(file.table("actual")) if "actual" in file else self.setup
        self.scenarios: dict[str, Scenario] = read_scenarios(
            file, self.spec.suite, self.setup, parallel=self.stated.parallel
        )
        if self.host:
            hosted = host_scenarios(self.spec, self.values, self.host_interface(), self.controls)
            self.scenarios |= {s.name: s for s in hosted if s.name not in self.scenarios}
        drawn = self.rated_current(self.tolerances.allowed)
        self.rated = self.scenarios.get(RATED, drawn)  # for parts as they come
        if "actual" in file or self.stated.current_a:
            self.scenarios.setdefault(RATED, drawn if "actual" in file else self.rated_current())

    def rated_current(self, share: float | None = None) -> Scenario:
        """Holds each wire within ``share`` of its current, by default as for nominal parts."""
        load = self.spec.load
        goal_a = self.stated.current_a or load.current_a(self.stage, self.parts)
        share = load.accuracy(self.stage) if share is None else share
        return rated_current(self.spec, self.values, goal_a, share)

    def with_actual(self, table: Table) -> Setup:
        """The same gateware in a circuit whose parts have the values in ``table``."""
        stage, errors = read_actual(table, self.stage, self.plan, self.stated.parallel)
        return dataclasses.replace(self.setup, stage=stage, errors=errors)

    def where(self, parameter: str) -> str:
        """The file, key and value behind a keyword of the chip, a stage field or a pin."""
        keys = {part.keyword: part.key for part in self.spec.parts}
        if origin := self.stated.origins.get(parameter):
            return f"{self.stated.table.where(origin)}, which sets {self.spec.key_of(parameter)}"
        if parameter in keys:
            return self.file.table("parts").where(keys[parameter])
        if parameter in self.spec.stage.__dataclass_fields__:
            return self.file.table("stage").where(parameter)
        for name in ("straps", "pins"):
            if parameter in self.file.table(name):
                return self.file.table(name).where(parameter)
        return self.file.where(parameter.removesuffix("_hz"))

    @contextmanager
    def blaming(self) -> Iterator[None]:
        """Turns a ``ParameterError`` into a :class:`DesignError` that names the key at fault."""
        try:
            yield
        except ParameterError as error:
            cause = error.cause + self._left_out(error.parameter)
            raise DesignError(f"{self.where(error.parameter)}: {cause}") from None

    def _left_out(self, name: str) -> str:
        """Where a refusal falls on a value that the file does not give, what it does give."""
        values = {**self.parts, **self.stated.values}
        if name in values or name not in self.spec.stage.__dataclass_fields__:
            return ""
        kin = [key for key in self.stated.table if key.split("_")[0] == name.split("_")[0]]
        keys = list(dict.fromkeys([*kin, *changed_keys(self.spec, self.stated, values)]))
        misfit = f", which does not suit the file's {listed(keys)}" if keys else ""
        return (
            f". The file leaves {name} at the reference stage's value{misfit}; give it, or let "
            "`backlit design` size it"
        )

    @property
    def figures(self) -> list[Figure]:
        """The derived quantities of the chip as it is built for the board."""
        chip = self.values.chip
        return chip.figures + (chip.hybrid.figures() if chip.hybrid else [])

    @property
    def cautions(self) -> list[Caution]:
        left = leftovers(self.spec, self.stated, self.values)
        return [*left, *self.values.chip.cautions, *self.spec.review(self.values)]

    @property
    def identity(self) -> int:
        """28 bits that change with any value that shapes the gateware, and with nothing else."""
        parts, straps = sorted(self.parts.items()), sorted(self.straps.items())
        text = f"({self.spec.name!r}, {self.clock_hz!r}, {parts}, {self.stage.summary}, {straps})"
        text += repr(self.host) if self.host else ""
        return zlib.crc32(text.encode()) % (1 << IDENTITY_BITS)

    def chip(self, **options: Any) -> Chip:
        """A new bare chip with all its ports. ``options`` are further keywords for it."""
        keywords = {"clock_hz": self.clock_hz, "stage": self.stage, **self.parts, **options}
        return self.spec.chip(**keywords)

    def exported(self) -> Strapped:
        """A new bare chip with the straps tied, and with ``vsup`` or a bus if the file asks."""
        options = {"sense_supply": True} if self.supply_port else {}
        if not self.host:
            chip = self.chip(**options)
            return Strapped(chip, self._counts(chip))
        chip = self.chip(**options, **self._for_hosts)
        hosted = Hosted(chip, self.host_interface(), self.controls, clock_hz=self.clock_hz)
        return Strapped(hosted, self._counts(hosted))

    def top(self, **options: Any) -> BoardTop:
        """A new board top. ``options`` are further keywords for the chip."""
        chip, controls, monitor = self._board_chip(**options), self.controls, None
        if self.monitor:
            monitor = MonitorPort(
                self.plan, controls, clock_hz=self.clock_hz, identity=self.identity
            )
        counts = self._counts(chip)
        return BoardTop(
            Strapped(chip, {pin: n for pin, n in counts.items() if pin not in controls.pins}),
            self.plan,
            clock_hz=self.clock_hz,
            monitor=monitor,
            host=self.host_interface() if self.host else None,
            controls=controls if self.monitor or self.host else None,
            tied={pin: n for pin, n in counts.items() if pin in controls.pins},
        )

    @property
    def controls(self) -> HostControls:
        """The pins that a host may change."""
        return self.spec.explanations.host_controls(self.values, bus=bool(self.host))

    def host_interface(self) -> HostInterface:
        """A new one, for a design with ``[host]``. Its ``registers`` are the map."""
        if not self.host:
            raise DesignError(f"{self.path}: has no [host]")
        sensed = {
            entry.pin: f"{entry.meaning[0].upper()}{entry.meaning[1:]}, in "
            + ("degrees Celsius" if entry.unit == 1 else "millivolts")
            for entry in self.plan.analog
        }
        return HostInterface(
            self.host, clock_hz=self.clock_hz, identity=self.identity, sensed=sensed
        )

    def device_tree(self) -> str:
        """The fragment for Linux, for a design with an I2C bus."""
        if not self.host or not self.has_i2c:
            raise DesignError(f"{self.path}: has no [host] on an I2C bus")
        return device_tree(self.host)

    @property
    def has_i2c(self) -> bool:
        return bool(self.host and self.host.bus == Bus.I2C)

    @functools.cached_property
    def setup(self) -> Setup:
        """The design as scenarios see it."""
        return Setup(self.clock_hz, self.parts, self.straps, self.stage, self.plan, self.top)

    @property
    def _for_hosts(self) -> dict[str, bool]:
        """The keywords of a chip that a host may work."""
        hybrid = {"hybrid": True} if self.host and self.spec.hybrid else {}
        return {"hosted": True, **hybrid} if self.host or self.monitor else {}

    def unstrapped_board_chip(self, **options: Any) -> Chip:
        """A new chip as it is built to stand behind the front end."""
        keywords = self.spec.circuit.keywords(self.chip())
        return self.chip(**{**keywords, **self._for_hosts, **options})

    def _board_chip(self, **options: Any) -> Chip:
        return self.unstrapped_board_chip(**{**self._lean, **options})

    def _counts(self, chip: Component) -> dict[str, int]:
        """The straps, as the ports of ``chip`` take them."""
        units = {entry.pin: entry.unit for entry in self.whole_plan.analog}
        return {
            pin: min(
                round(level / units.get(pin, 1)), (1 << len(Value.cast(getattr(chip, pin)))) - 1
            )
            for pin, level in self.straps.items()
        }
