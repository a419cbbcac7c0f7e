"""How far the routes can be trusted, in words, from the counts of the `routes` step."""

from collections.abc import Mapping

from hpmp.trajectories.doubts import DOUBTS
from hpmp.wording import counted, percent

NOTABLE_SHARE = 0.01  # of the km off the roads; less is depots and yards


def trust_sentences(counts: Mapping[str, int]) -> list[str]:
    """Nothing for a stored study whose routes were never judged."""
    if "doubtful_routes" not in counts:
        return []
    sentences = _verdict(counts)
    if counts["off_road_km"] > NOTABLE_SHARE * counts["route_km"]:
        share = percent(counts["off_road_km"] / counts["route_km"])
        whose = ", those left out included," if counts.get("dropped_doubtful") else ""
        sentences.append(
            f"{share} of the km{whose} lie off the map's roads, and run straight from fix to fix."
        )
    return sentences


def _verdict(counts: Mapping[str, int]) -> list[str]:
    doubtful, drivers = counts["doubtful_routes"], counted(counts["routes"], "driver")
    if not doubtful:
        return [f"No route is doubtful, among {drivers}."]
    share = percent(counts["doubtful_km"] / max(counts["route_km"], 1))
    why = ", ".join(
        f"{counts[name]:,} {doubt.of_one if counts[name] == 1 else doubt.of_many}"
        for name, doubt in DOUBTS.items()
        if counts[name]
    )
    routes, they_are, them = (
        ("has a doubtful route", "It is", "it")
        if doubtful == 1
        else ("have doubtful routes", "They are", "them")
    )
    if counts["dropped_doubtful"]:
        fate = f"{they_are} left out of the plans and their scores."
    elif doubtful == counts["routes"]:  # dropping would leave nothing to plan for
        fate = f"Every figure rests on {them}: mend the records or the roads."
    else:
        fate = f"{they_are} still in the study; to leave {them} out, set matching.doubtful to drop."
    return [f"{doubtful:,} of {drivers}, with {share} of the km, {routes}: {why}.", fate]
