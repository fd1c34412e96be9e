"""Plans the cheapest network for a set of demands, and proves how close it is to the best.

The names in `__all__` and the module `generate` are the public interface. All else is private.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from trunkline.api.facilities import Facilities as Facilities
    from trunkline.api.plan import Plan as Plan, read_plan as read_plan
    from trunkline.api.problem import Problem as Problem, read_problem as read_problem
    from trunkline.api.shares import Shares as Shares
    from trunkline.base.errors import (
        InputError as InputError,
        InputWarning as InputWarning,
        NoPlanError as NoPlanError,
        UnreachableError as UnreachableError,
    )
    from trunkline.model.plan import Link as Link, Progress as Progress, Served as Served
    from trunkline.report.files import write_plan as write_plan
    from trunkline.report.sweep_files import write_sweep as write_sweep
    from trunkline.tasks.facilities import locate_facilities as locate_facilities
    from trunkline.tasks.shares import shares as shares
    from trunkline.tasks.solve import solve as solve
    from trunkline.tasks.sweep.run import sweep as sweep
    from trunkline.tasks.verify.faults import verify as verify

__version__ = "0.1.0"

_NAMES_IN = {
    "api.facilities": ["Facilities"],
    "api.plan": ["Plan", "read_plan"],
    "api.problem": ["Problem", "read_problem"],
    "api.shares": ["Shares"],
    "base.errors": ["InputError", "InputWarning", "NoPlanError", "UnreachableError"],
    "model.plan": ["Link", "Progress", "Served"],
    "report.files": ["write_plan"],
    "report.sweep_files": ["write_sweep"],
    "tasks.facilities": ["locate_facilities"],
    "tasks.shares": ["shares"],
    "tasks.solve": ["solve"],
    "tasks.sweep.run": ["sweep"],
    "tasks.verify.faults": ["verify"],
}
_HOMES = {name: module for module, names in _NAMES_IN.items() for name in names}
__all__ = sorted(_HOMES)

if not TYPE_CHECKING:

    def __getattr__(name):
        """Import each public name on first use, so that `--help` does not wait for Numba."""
        if name == "generate":
            return importlib.import_module(f"{__name__}.generate")
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
