"""Where to build charging stations for electric trucks.

The names in `__all__` are the Python API. The modules beneath are internal and may change.
"""

from typing import TYPE_CHECKING, Any

from hpmp.errors import InputError

if TYPE_CHECKING:
    from hpmp.api import FilledRoutes, demand_points, fill_routes, score_plan, solve_hpmp

__version__ = "0.1.0"
__all__ = ["FilledRoutes", "InputError", "demand_points", "fill_routes", "score_plan", "solve_hpmp"]


def __getattr__(name: str) -> Any:
    """The API loads on first use, so that the command and the jobs start quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'hpmp' has no attribute {name!r}")
    from hpmp import api

    return getattr(api, name)
