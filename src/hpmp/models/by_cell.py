"""What the models that solve each H3 cell on its own say alike."""

import math

from hpmp.models.shape import Summary
from hpmp.wording import counted


def resolution_for(range_km: float) -> int:
    """Of cells whose edge is near a twelfth of the range. Each step has seven times the cells."""
    return min(max(round(4 + 2 * math.log(300 / range_km, 7)), 1), 14)


def describe_cells(summary: Summary) -> str:
    return (
        f"{counted(summary['cells'], 'cell')} with demand, each solved on its own; "
        f"{summary['cells_without_candidate']:,} with demand to serve and no site; "
        f"{summary['unserved_demand']:,} of "
        f"{counted(summary['demand_points'], 'demand point')} set aside."
    )
