"""Every key of a study, with its default and its meaning."""

import re
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, Field, create_model, field_validator, model_validator

from hpmp.inputs.options import FlowOptions, RecordOptions, TableOptions, ZoneOptions
from hpmp.keys import Count, NonNegative, Number, Positive, Section, Seed, Share
from hpmp.models.table import MODELS
from hpmp.schedule.keys import Money, Schedule

Generable = Literal["roads", "stations", "records", "flows"]
NAME_PATTERN = r"\w[\w.-]{0,79}"


def _safe_name(name: str) -> str:
    if not re.fullmatch(NAME_PATTERN, name):
        raise ValueError("it names files, so use up to 80 letters, digits, '_', '-' and '.'")
    return name


Name = Annotated[str, AfterValidator(_safe_name)]


class Inputs(Section):
    """Each is a path or a URL. Relative paths start at the working directory."""

    roads: str | None = None
    """An .osm.pbf or .osm, GraphML, or a line layer. null: a synthetic country."""
    stations: str | None = None
    """Candidate sites: station_id, lat, lon [, name, cost, max_plugs, max_grid_kw]. null: synthetic
    stations, or with flows the graph's nodes or roadside sites."""
    records: str | None = None
    """driver_id, timestamp, lat, lon [, error_m]: a file, folder or glob. null: synthetic."""
    flows: str | None = None
    """In place of records: origin, destination, trucks_per_day; or a square matrix."""
    zones: str | None = None
    """zone_id, lat, lon [, name]; points or areas. The ends of flows, where they are not a graph's
    nodes; with records, more places that trucks may drive to."""
    existing: str | None = None
    """Chargers already built. They are in every plan, at no cost."""
    plans: dict[Name, str] = {}
    """Your own plans, scored beside the models: a name, then a stations file."""
    synthetic: list[Generable] = []
    """Which of your files hold made-up data, so that the results are labelled synthetic."""


class Reading(Section):
    """Settles what an input table leaves open. Most files need none of it."""

    records: RecordOptions = RecordOptions()
    flows: FlowOptions = FlowOptions()
    zones: ZoneOptions = ZoneOptions()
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
    length_attribute: str | None = None
    """The attribute of a graph's edges that states their length. null: by its name. "": none."""
    length_unit: Literal["km", "m", "mi"] | None = None
    """Its unit. null: as its name says, or else km or m, whichever fits the drawn lengths."""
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
    """The fleet that is generated when inputs.records and inputs.flows are null."""

    drivers: Annotated[Count, Field(le=200_000)] = 300
    """Drivers before cleaning, which drops the one in fifty who is nearly silent."""
    days: Annotated[Positive, Field(le=3660)] = 75.0
    """Length of the period."""
    seed: Seed = 1
    """Seeds the fleet and any synthetic stations."""
    places: str | None = None
    """Trip ends: lat, lon [, weight]. null: the demo's cities, or random spots on your roads."""
    faulty_share: Share = 0.0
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


class Flows(Section):
    """How the trucks of inputs.flows drive."""

    start_charge: Share = 0.5
    """The share of the battery at the origin."""
    end_charge: Share = 0.5
    """The share that must be left at the destination."""
    max_extra: Share = 0.0
    """A truck may take a path this share longer than its shortest, as in 0.1 for 10%."""
    max_road_distance_km: NonNegative = 50.0
    """A zone farther than this from every road is left out, with its flows, and counted."""


class Candidates(Section):
    """Which stations a model may choose."""

    max_road_distance_km: NonNegative = 2.0
    """Those at most this far from a road."""
    unit_cost: Positive = 1.0
    """The cost of a station whose file gives none (the paper's w)."""
    detours: Literal["road", "straight"] = "road"
    """road: the way to a station and back is driven on the network. straight: as in the paper."""
    roadside_spacing_km: Annotated[Number, Field(ge=0.1)] = 5.0
    """Between the sites that stand in for stations, for flows on roads that are no graph."""
    max_plugs: Count | None = None
    """The most plugs at a station whose file states no limit. null: any number."""
    max_grid_kw: Annotated[Number, Field(ge=1)] | None = None
    """Likewise, the most power of all its plugs together."""


class Vehicle(Section):
    """The truck."""

    range_km: Annotated[Number, Field(ge=0.1)] = 300.0
    """On a full battery."""
    rest_charge_hours: Positive | None = None
    """A stop longer than this refills the battery, with no station. null: never."""


class Simulation(Section):
    """The paper's Algorithm 1."""

    detours_km: Annotated[list[NonNegative], Field(min_length=1)] = [5.0, 10.0, 20.0]
    """One scenario for each limit on the way from the route to a station (ζ2). 0: only
    stations on the route."""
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
    """The share of drivers held out. 0 turns validation off, as does a study of flows."""
    seed: Seed = 1
    """Decides which drivers those are."""
    folds: Annotated[Count, Field(ge=2, le=100)] | None = None
    """In place of one share: hold out every driver once, in so many groups. For small fleets."""
    price_of_safety: bool = True
    """Whether to try each level of route_cover.protect, and each baseline at several settings."""


class Sizing(Section):
    """Plugs and power for each station."""

    consumption_kwh_per_km: Positive = 1.2
    """Energy drawn for each km of range."""
    charger_kw: Positive = 350.0
    """Power of one fast plug."""
    fleet_scale: Annotated[Positive, Field(le=10_000)] = 1.0
    """Real trucks for each driver in the data, or for each truck of the flows."""
    mean_wait_minutes: Positive = 5.0
    """The longest mean wait for a plug in the busiest hour."""
    peak_hour_share: Annotated[Number, Field(ge=1 / 24, le=1)] = 0.06
    """The share of a day's charges that fall in that hour, for flows, which have no times."""


class Report(Section):
    """What the report may show."""

    min_drivers: Count = 3
    """Flow, demand and gaps are mapped only where this many recorded drivers make them."""
    show_driver: bool = False
    """Whether to include the figures of one driver's route and day. It takes their consent."""
    credits: str | None = None
    """A line of text that credits your data's sources. OpenStreetMap is credited where detected."""


class Fanout(Section):
    """The size of jobs. It never changes a result."""

    drivers_per_job: Count = 200
    """1 gives each driver a job."""
    cells_per_job: Count = 1000
    """1 gives each H3 cell a job."""


if TYPE_CHECKING:
    ModelName = str
else:
    ModelName = Literal[*MODELS]


class _UpToModels(Section):
    name: Name = "demo"
    """Results go to results/<name>/."""
    inputs: Inputs = Inputs()
    synthetic: Synthetic = Synthetic()
    roads: Roads = Roads()
    cleaning: Cleaning = Cleaning()
    matching: Matching = Matching()
    flows: Flows = Flows()
    candidates: Candidates = Candidates()
    vehicle: Vehicle = Vehicle()
    models: list[ModelName] = list(MODELS)
    """The models to run. The ceiling, every candidate built, is always scored too."""

    if TYPE_CHECKING:

        def __getattr__(self, model: str) -> Any: ...


if TYPE_CHECKING:
    _WithModels = _UpToModels
else:
    _SECTIONS = {name: (model.settings, model.settings()) for name, model in MODELS.items()}
    _WithModels = create_model("_WithModels", __base__=_UpToModels, **_SECTIONS)


class Study(_WithModels):
    simulation: Simulation = Simulation()
    evaluation: Evaluation = Evaluation()
    sizing: Sizing = Sizing()
    schedule: Schedule = Schedule()
    money: Money = Money()
    report: Report = Report()
    fanout: Fanout = Fanout()
    reading: Reading = Reading()
    scenarios: dict[str, Annotated[list[Any], Field(min_length=1)]] = {}
    """Keys with lists of values, such as {vehicle.range_km: [200, 300], hpmp.resolution: [4, 5]}.
    Every combination is planned and scored, beside the study itself."""

    @field_validator("scenarios", mode="before")
    @classmethod
    def _by_dotted_key(cls, scenarios: Any) -> Any:
        """Keys may be nested, as they are elsewhere. null takes back an earlier file's key."""
        if not isinstance(scenarios, dict):
            return scenarios
        flat: dict[str, Any] = {}
        for key, values in scenarios.items():
            if isinstance(values, dict):
                flat |= cls._by_dotted_key({f"{key}.{name}": own for name, own in values.items()})
            elif values is not None:
                flat[key] = values
        return flat

    @field_validator("models")
    @classmethod
    def _each_once(cls, models: list[str]) -> list[str]:
        return list(dict.fromkeys(models))

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        inputs = self.inputs
        if inputs.records is not None and inputs.flows is not None:
            raise ValueError("inputs.records and inputs.flows are both set. Make a study of each")
        for key in ("records", "flows"):
            if getattr(inputs, key) is not None and inputs.roads is None:
                raise ValueError(
                    f"inputs.{key} is set but inputs.roads is not, and real {key} do not lie on "
                    "the demo's invented roads. Set inputs.roads to an .osm.pbf, GraphML or a "
                    "line layer"
                )
        if "route_cover" in self.models and self.route_cover.reserve_km >= self.vehicle.range_km:
            raise ValueError(
                f"route_cover.reserve_km ({self.route_cover.reserve_km:g}) leaves nothing of "
                f"vehicle.range_km ({self.vehicle.range_km:g}). Set a smaller reserve"
            )
        taken = ["ceiling", *(name + ".*" * model.is_staged for name, model in MODELS.items())]
        for name in self.inputs.plans:
            if re.fullmatch("|".join(taken), name, re.I):
                raise ValueError(f"inputs.plans.{name}: a model has this name. Choose another")
        for name in self.scheduled_plans:
            if name not in self.plans:
                raise ValueError(
                    f"schedule.plans names {name!r}, which this study does not make. "
                    f"Choose among {', '.join(self.plans)}"
                )
        return self

    @property
    def plans(self) -> list[str]:
        return [*self.models, *self.inputs.plans, "ceiling"]

    @property
    def by_road(self) -> bool:
        return self.candidates.detours == "road"

    @property
    def default_limits(self) -> dict[str, Any]:
        return self.candidates.model_dump(include={"max_plugs", "max_grid_kw"})

    @property
    def unmapped_roads(self) -> tuple[float, int] | None:
        """Their share and the seed, where a synthetic fleet drives roads that the map lacks."""
        share = self.synthetic.unmapped_share
        return (
            (share, self.synthetic.seed) if share and "records" in self.generated_inputs else None
        )

    @property
    def scheduled_plans(self) -> list[str]:
        chosen = self.schedule.plans
        return list(dict.fromkeys([*self.models, *self.inputs.plans] if chosen is None else chosen))

    @property
    def schedule_terms(self) -> dict[str, Any]:
        """The keys that decide a schedule, as `Terms.of` takes them."""
        sizing, money, night_kw = self.sizing, self.money, self.schedule.night_kw
        return {
            "keys": self.schedule.model_dump(exclude={"plans"}),
            "range_km": self.vehicle.range_km,
            "rest_charge_hours": self.vehicle.rest_charge_hours,
            **sizing.model_dump(include={"consumption_kwh_per_km", "charger_kw", "fleet_scale"}),
            "detour_km": self.route_cover.detour_km,
            "by_road": self.by_road,
            "fast_plug_cost": money.fast_plug + money.connection_per_kw * sizing.charger_kw,
            "night_plug_cost": money.night_plug + money.connection_per_kw * night_kw,
        }

    @property
    def review_settings(self) -> dict[str, Any]:
        """The keys that decide the verdict on a route, and what follows from it."""
        speeds = self.cleaning.model_dump(include={"max_speed_kmh", "truck_speed_kmh"})
        return speeds | {"doubtful": self.matching.doubtful}

    @property
    def has_flows(self) -> bool:
        return self.inputs.flows is not None

    @property
    def training_fits(self) -> list[str]:
        """The names of the sets of drivers that plans are made for, to be tried on the rest."""
        if self.has_flows:
            return []
        if self.evaluation.folds:
            return [f"fold{number + 1}" for number in range(self.evaluation.folds)]
        return ["training"] if self.evaluation.holdout else []

    @property
    def generated_inputs(self) -> list[str]:
        """Those of roads, stations and records that the study makes for itself."""
        keys = () if self.has_flows else ("roads", "stations", "records")
        return [key for key in keys if getattr(self.inputs, key) is None]

    @property
    def synthetic_inputs(self) -> list[str]:
        """Those that are generated, here or by the user."""
        made_up = [key for key in self.inputs.synthetic if getattr(self.inputs, key)]
        return [key for key in get_args(Generable) if key in made_up + self.generated_inputs]
