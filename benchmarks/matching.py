"""Route mismatch of `nearest`, `hmm` and fastmm, on real tracks and on a synthetic fleet."""

import itertools
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.road_layer.fastmm_peer import Answer, Peer, Settings
from benchmarks.road_layer.mismatch import driven_km, stretches_of, wrong_km
from benchmarks.road_layer.tracks import Case, read_track, synthetic_case, thinned
from benchmarks.setting import federal_highways, new_parser, print_table, reference_data
from hpmp.synthetic.places import attach_places
from hpmp.trajectories.filling import fill
from hpmp.trajectories.fleet import select_drivers
from hpmp.trajectories.routes import BRIDGE, Legs, route_km

METHODS = "nearest", "hmm"
PERIODS_S = 10, 60, 120
DESIGN_PHASE, CHECK_PHASES = 0.0, (0.2, 0.4, 0.6, 0.8)

TRACK_GRID = (4, 8, 16), (50, 100, 300), (10, 20, 50, 100, 200), (0, 30, 100, 300)
FLEET_GRID = (4, 8, 16), (300, 1000, 5000), (50, 300, 1000, 3000), (0, 1000, 5000)
# fastmm tabulates every shortest path up to this length, and breaks a track at a longer gap.
TRACK_GAP_KM, FLEET_GAP_KM = 5.0, 300.0
SEARCH_DRIVERS = 20


def ours(case: Case, method: str) -> Answer:
    fill(case.roads, select_drivers(case.fleet, 0, 1), method)  # compiles
    started = time.process_time()
    legs = fill(case.roads, case.fleet, method).legs
    cpu_s = time.process_time() - started
    return Answer(stretches_of(legs), cpu_s, breaks=int((legs.edge == BRIDGE).sum()))


def mismatch(case: Case, answer: Answer) -> np.ndarray:
    """Of each driver who drove at all."""
    true_km = route_km(case.true_legs)
    wrong = wrong_km(stretches_of(case.true_legs), answer.stretches, len(true_km))
    return wrong[true_km > 0] / true_km[true_km > 0]


def best_settings(cases: Sequence[Case], peers: Sequence[Peer], grid: Sequence) -> Settings:
    def mean_mismatch(settings: Settings) -> float:
        pairs = zip(cases, peers, strict=True)
        return np.mean([mismatch(case, peer.match(case.fleet, settings)) for case, peer in pairs])

    return min(itertools.starmap(Settings, itertools.product(*grid)), key=mean_mismatch)


def track_rows(work: Path) -> Iterator[list[object]]:
    paths = sorted((reference_data() / "map_matching").glob("*.track"))
    tracks = [read_track(path) for path in paths]
    peers = [
        Peer(track.roads, TRACK_GAP_KM, work / "fastmm" / path.stem)
        for track, path in zip(tracks, paths, strict=True)
    ]
    for seconds in PERIODS_S:
        design = [thinned(track, seconds, DESIGN_PHASE) for track in tracks]
        check = [thinned(track, seconds, phase) for phase in CHECK_PHASES for track in tracks]
        settings = best_settings(design, peers, TRACK_GRID)
        cases = design + check
        answers = {f"`{method}`": [ours(case, method) for case in cases] for method in METHODS}
        answers[f"fastmm {tuple(settings)}"] = [
            peer.match(case.fleet, settings) for case, peer in zip(cases, itertools.cycle(peers))
        ]
        for name, found in answers.items():
            shares = np.concatenate(list(map(mismatch, cases, found)))
            designed, checked = shares[: len(design)], shares[len(design) :]
            figures = designed.mean(), checked.mean(), np.median(checked), checked.max()
            failures = np.sum([(answer.unmatched_fixes, answer.breaks) for answer in found], axis=0)
            yield [f"{seconds} s", name, *(f"{share:.2%}" for share in figures), *failures]


def fleet_rows(case: Case, work: Path) -> Iterator[list[object]]:
    peer = Peer(case.roads, FLEET_GAP_KM, work / "fastmm" / "federal")
    true_km = route_km(case.true_legs)
    sample = _first_drivers(case, min(SEARCH_DRIVERS, len(true_km)))
    settings = best_settings([sample], [peer], FLEET_GRID)
    answers = {f"`{method}`": ours(case, method) for method in METHODS}
    answers[f"fastmm {tuple(settings)}"] = peer.match(case.fleet, settings)
    for name, answer in answers.items():
        shares, moves = mismatch(case, answer), true_km > 0
        length_error = np.abs(driven_km(answer.stretches, len(true_km))[moves] / true_km[moves] - 1)
        yield [
            name,
            *(f"{share:.3%}" for share in (shares.mean(), np.median(shares))),
            *(f"{share:.4%}" for share in np.percentile(length_error, [50, 95])),
            answer.unmatched_fixes,
            answer.breaks,
            f"{answer.cpu_s / len(case.fleet.xyz) * 1e6:.1f}",
        ]


def _first_drivers(case: Case, drivers: int) -> Case:
    first = case.true_legs.first[: drivers + 1]
    legs = Legs(first, *(column[: first[-1]] for column in case.true_legs[1:]))
    return Case(case.roads, select_drivers(case.fleet, 0, drivers), legs)


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("--drivers", type=int, default=300)
    parser.add_argument("--seed", type=int, default=2)
    arguments = parser.parse_args()

    print("Real tracks. fastmm's settings are", Settings._fields, "\n")
    figures = ["Mean, design offset", "Mean, other offsets", "Median, other", "Worst, other"]
    failures = ["Fixes unmatched", "Breaks"]
    print_table(["A fix per", "Method", *figures, *failures], track_rows(arguments.work))

    roads = federal_highways()
    towns = pl.read_csv(reference_data() / "brazil/municipalities.csv", infer_schema_length=None)
    places, _ = attach_places(
        roads, towns.select("lat", "lon", weight=pl.col("pop_21").fill_null(0))
    )
    case = synthetic_case(roads, places, arguments.drivers, 75, arguments.seed)
    print(f"Synthetic fleet: {arguments.drivers} drivers, {len(case.fleet.xyz):,} records.\n")
    figures = ["Mean mismatch", "Median mismatch", "Median length error", "95th percentile"]
    print_table(
        ["Method", *figures, *failures, "CPU µs a record"], fleet_rows(case, arguments.work)
    )


if __name__ == "__main__":
    main()
