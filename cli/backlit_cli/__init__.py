"""The commands, the terminal and the report. Scripts want :mod:`backlit_design`.

The names here, and the modules below, were released in this package and are now in that one.
"""

import importlib
from typing import TYPE_CHECKING

from backlit.moved import redirect

if TYPE_CHECKING:
    from backlit_design import Design, DesignError, load_design
    from backlit_design.hardware import check_hardware

__all__ = ["Design", "DesignError", "check_hardware", "load_design"]


def __getattr__(name: str) -> object:
    """They are imported on first use, as that takes far longer than ``backlit --help`` should."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = "backlit_design.hardware" if name == "check_hardware" else "backlit_design"
    return getattr(importlib.import_module(home), name)


redirect(
    __name__,
    {old: f"backlit_design.{old}" for old in ("chips", "design", "errors", "hardware", "spec")}
    | {old: f"backlit_design.exporting.{old}" for old in ("bundle", "catalog")},
)
