"""Why a pair of zones makes no trip, in the order in which it is asked."""

REASONS = {
    "unknown_zone": "name an unknown zone",
    "within_zone": "stay within a zone",
    "far_from_roads": "start or end too far from the roads",
    "unreachable": "have no road between their ends",
}
