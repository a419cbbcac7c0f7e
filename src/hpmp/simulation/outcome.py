"""What a simulation finds."""

from typing import NamedTuple

import numpy as np


class Charges(NamedTuple):
    """Every stop made, by stranded drivers too, in the order of the drivers."""

    station: np.ndarray  # the row in the plan
    bought_km: np.ndarray  # of range
    time_us: np.ndarray


class Outcome(NamedTuple):
    """One row a driver."""

    stranded_km: np.ndarray  # where Algorithm 1 runs empty; NaN for a driver who finishes
    stops: np.ndarray
    uncovered_km: np.ndarray  # zero for a driver who can finish with perfect stop choice
    charges: Charges


def charge_weights(outcome: Outcome, days: np.ndarray) -> np.ndarray:
    """How often each charge would be made in `days.max()` days, given every driver's own days."""
    return np.repeat(days.max() / days, outcome.stops)


class Trial(NamedTuple):
    """A model at one detour: its plan on all drivers, and its training plan on the held-out."""

    seen: Outcome
    unseen: Outcome
