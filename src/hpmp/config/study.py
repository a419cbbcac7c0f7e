"""Every key of a study, with its default and its meaning."""

import re
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from hpmp.config.section import Section
from hpmp.inputs.options import RecordOptions, TableOptions

Model = Literal["hpmp", "scp", "greedy", "route_cover"]
Generable = Literal["roads", "stations", "records"]
NAME_PATTERN = r"\w[\w.-]{0,79}"


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("give a number, not true or false")
    return value


def _safe_name(name: str) -> str:
    if not re.fullmatch(NAME_PATTERN, name):
        raise ValueError("it names files, so use up to 80 letters, digits, '_', '-' and '.'")
    return name


Number = Annotated[float, BeforeValidator(_not_boolean)]
Whole = Annotated[int, BeforeValidator(_not_boolean)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Count = Annotated[Whole, Field(ge=1)]
Seed = Annotated[Whole, Field(ge=0)]
Resolution = Annotated[Whole, Field(ge=0, le=15)]
Name = Annotated[str, AfterValidator(_safe_name)]


class Inputs(Section):
    """Each is a path or a URL. Relative paths start at the working directory."""

    roads: str | None = None
    """An .osm.pbf or .osm, OSMnx's GraphML, or a line layer. null: a synthetic country."""
    stations: str | None = None
    """Candidate sites: station_id, lat, lon [, name, cost]. null: synthetic stations."""
    records: str | None = None
    """driver_id, timestamp, lat, lon [, error_m]: a file, folder or glob. null: synthetic."""
    existing: str | None = None
    """Chargers already built. They are in every plan, at no cost."""
    plans: dict[Name, str] = {}
    """Your own plans, scored beside the models: a name, then a stations file."""
    synthetic: list[Generable] = []
    """Which of your files hold made-up data, so that the results are labelled synthetic."""


class Reading(Section):
    """Settles what an input table leaves open. Most files need none of it."""

    records: RecordOptions = RecordOptions()
    stations: TableOptions = TableOptions()
    existing: TableOptions = TableOptions()
    places: TableOptions = TableOptions()
    plans: TableOptions = TableOptions()


class Roads(Section):
    """How the network is built."""

    highways: Annotated[list[str], Field(min_length=1)] = [
        *("motorway", "trunk", "primary", "secondary", "tertiary"),
        *("motorway_link", "trunk_link", "primary_link", "secondary_link", "tertiary_link"),
        "unclassified",
    ]
    """The OpenStreetMap classes that trucks use."""
    layer: str | None = None
    """The layer to read, in a file with several line layers."""
    join_m: Annotated[NonNegative, Field(le=1000)] = 20.0
    """In a line layer, an end this near another line joins it. 0: only shared vertices join."""
    link_km: Annotated[NonNegative, Field(le=10)] = 1.0
    """Up to this much of a street, service road or roadworks may mend a break. 0: none."""
    ferries: bool = True
    """Whether trucks cross by ferry, which uses no battery."""
    min_island_km: NonNegative = 5.0
    """A piece of road that joins no other is dropped if it is shorter than this."""
    point_spacing_km: Annotated[Number, Field(ge=0.01, le=5)] = 1.0
    """Longer segments get more points, so that stations are noticed along them."""


class Synthetic(Section):
    """The fleet that is generated when inputs.records is null."""

    drivers: Annotated[Count, Field(le=200_000)] = 300
    """Drivers before cleaning, which drops the one in fifty who is nearly silent."""
    days: Annotated[Positive, Field(le=3660)] = 75.0
    """Length of the period."""
    seed: Seed = 1
    """Seeds the fleet and any synthetic stations."""
    places: str | None = None
    """Trip ends: lat, lon [, weight]. null: the demo's cities, or random spots on your roads."""
    faulty_share: Annotated[Number, Field(ge=0, le=1)] = 0.0
    """The share of receivers that at times stick, flip between places or repeat a timestamp."""
    unmapped_share: Annotated[Number, Field(ge=0, le=0.5)] = 0.0
    """The share of the roads that the fleet drives but the study's map lacks."""


class Cleaning(Section):
    """Which records and drivers are dropped."""

    method: Literal["drivable", "paper"] = "drivable"
    """drivable: keep the fixes that a truck could have driven. paper: drop lone spikes only."""
    max_error_m: Positive = 2000.0
    """Records with a larger error radius."""
    min_records_per_day: NonNegative = 1.0
    """Drivers with fewer records a day."""
    max_speed_kmh: Positive = 200.0
    """A lone fix that takes more speed than this to reach and to leave."""
    truck_speed_kmh: Positive = 140.0
    """A truck's top speed, for `drivable` and for the verdicts. max_speed_kmh caps it."""
    max_road_distance_km: Positive | None = 50.0
    """Records farther than this from every road. null keeps them, as the paper does."""


class Matching(Section):
    """How records become routes."""

    method: Literal["hmm", "nearest"] = "hmm"
    """hmm: the most likely path. nearest: the paper's nearest edge and shortest path."""
    off_road_m: Positive | None = 500.0
    """hmm follows the fixes where they lie farther from the road. null: it never leaves a road."""
    doubtful: Literal["keep", "drop"] = "keep"
    """drop leaves the drivers with doubtful routes out of the plans and their scores."""


class Candidates(Section):
    """Which stations a model may choose."""

    max_road_distance_km: NonNegative = 2.0
    """Those at most this far from a road."""
    unit_cost: Positive = 1.0
    """The cost of a station whose file gives none (the paper's w)."""


class Vehicle(Section):
    """The truck."""

    range_km: Annotated[Number, Field(ge=0.1)] = 300.0
    """On a full battery."""
    rest_charge_hours: Positive | None = None
    """A stop longer than this refills the battery, with no station. null: never."""


class Hpmp(Section):
    """The Hexagonal P-Median."""

    resolution: Resolution = 5
    """Of the H3 cells."""
    p: Count = 1
    """Stations in each cell that has demand."""


class Scp(Section):
    """The set-covering baseline."""

    resolution: Resolution = 3
    """Of the H3 cells."""
    radius_km: Positive = 20.0
    """A station covers the demand this near."""


class Greedy(Section):
    """The greedy baseline of Lam et al."""

    alpha: Annotated[Number, Field(gt=0, le=1)] = 0.5
    """A station serves the roads within this share of the range."""
    capacity_drivers: Positive = 100.0
    """The driver flow that one station can serve."""
    connectivity: Literal["sound", "once"] = "sound"
    """sound: never split the station graph. once: the paper's shortcut, which may."""


class RouteCover(Section):
    """The cheapest stations that cover every route."""

    detour_km: Positive = 5.0
    """How far a truck may leave its route, one way."""
    reserve_km: NonNegative = 15.0
    """Range that the plan keeps in hand."""
    budget: NonNegative | None = None
    """The most that the plan may cost. null: whatever full coverage takes."""
    new_sites: bool = False
    """Whether it may also build on the roadside, where there is no station."""
    new_site_cost: Positive = 3.0
    """The cost of such a site, in the units of the stations' costs."""
    effort: Annotated[Positive, Field(le=1000)] = 1.0
    """Scales the length of the search, which may then find a cheaper plan."""


class Simulation(Section):
    """The paper's Algorithm 1."""

    detours_km: Annotated[list[Positive], Field(min_length=1)] = [5.0, 10.0, 20.0]
    """One scenario for each limit on the way from the route to a station (ζ2)."""
    preferred_detour_km: Positive = 1.0
    """A station this near is taken before any other (ζ1)."""
    days: Literal["observed", "fleet"] = "observed"
    """observed: daily figures use each driver's own days. fleet: its whole span, as the paper."""

    @field_validator("detours_km")
    @classmethod
    def _each_once(cls, detours_km: list[float]) -> list[float]:
        return sorted(set(detours_km))


class Evaluation(Section):
    """Validation on drivers whom a plan was not made for."""

    holdout: Annotated[Number, Field(ge=0, lt=1)] = 0.2
    """The share of drivers held out. 0 turns validation off."""
    seed: Seed = 1
    """Decides which drivers those are."""


class Sizing(Section):
    """Plugs and power for each station."""

    consumption_kwh_per_km: Positive = 1.2
    """Energy drawn for each km of range."""
    charger_kw: Positive = 350.0
    """Power of one plug."""
    fleet_scale: Annotated[Positive, Field(le=10_000)] = 1.0
    """Real trucks for each driver in the data."""
    mean_wait_minutes: Positive = 5.0
    """The longest mean wait for a plug in the busiest hour."""


class Report(Section):
    """What the report may show."""

    min_drivers: Count = 3
    """Flow, demand and gaps are mapped only where this many drivers make them."""
    show_driver: bool = False
    """Whether to include the figure of one driver's route."""


class Fanout(Section):
    """The size of jobs. It never changes a result."""

    drivers_per_job: Count = 200
    """1 gives each driver a job."""
    cells_per_job: Count = 1000
    """1 gives each H3 cell a job."""


class Study(Section):
    name: Name = "demo"
    """Results go to results/<name>/."""
    inputs: Inputs = Inputs()
    synthetic: Synthetic = Synthetic()
    roads: Roads = Roads()
    cleaning: Cleaning = Cleaning()
    matching: Matching = Matching()
    candidates: Candidates = Candidates()
    vehicle: Vehicle = Vehicle()
    models: list[Model] = ["hpmp", "scp", "greedy", "route_cover"]
    """The models to run. The ceiling, every candidate built, is always scored too."""
    hpmp: Hpmp = Hpmp()
    scp: Scp = Scp()
    greedy: Greedy = Greedy()
    route_cover: RouteCover = RouteCover()
    simulation: Simulation = Simulation()
    evaluation: Evaluation = Evaluation()
    sizing: Sizing = Sizing()
    report: Report = Report()
    fanout: Fanout = Fanout()
    reading: Reading = Reading()

    @field_validator("models")
    @classmethod
    def _each_once(cls, models: list[Model]) -> list[Model]:
        return list(dict.fromkeys(models))

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.inputs.records is not None and self.inputs.roads is None:
            raise ValueError(
                "inputs.records is set but inputs.roads is not, and real records do not lie on "
                "the demo's invented roads. Set inputs.roads to an .osm.pbf or a line layer"
            )
        if "route_cover" in self.models and self.route_cover.reserve_km >= self.vehicle.range_km:
            raise ValueError(
                f"route_cover.reserve_km ({self.route_cover.reserve_km:g}) leaves nothing of "
                f"vehicle.range_km ({self.vehicle.range_km:g}). Set a smaller reserve"
            )
        for name in self.inputs.plans:
            if re.fullmatch("hpmp|scp|greedy|ceiling|route_cover.*", name, re.I):
                raise ValueError(f"inputs.plans.{name}: a model has this name. Choose another")
        return self

    @property
    def review_settings(self) -> dict[str, Any]:
        """The keys that decide the verdict on a route, and what follows from it."""
        speeds = self.cleaning.model_dump(include={"max_speed_kmh", "truck_speed_kmh"})
        return speeds | {"doubtful": self.matching.doubtful}

    @property
    def synthetic_inputs(self) -> list[str]:
        """Those of roads, stations and records that are generated, here or by the user."""
        made_up = self.inputs.synthetic
        return [
            key for key in get_args(Generable) if key in made_up or not getattr(self.inputs, key)
        ]
