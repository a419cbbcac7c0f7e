"""What a user may set for `route_cover`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CoverSettings:
    detour_km: float = 5.0  # one way, from the route to a station
    reserve_km: float = 15.0  # of range kept in hand
    new_sites: bool = False  # whether stations may be built on the roadside too
    new_site_cost: float = 3.0
    effort: float = 1.0  # scales the number of search steps
