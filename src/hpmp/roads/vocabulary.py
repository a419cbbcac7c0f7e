"""The words of OpenStreetMap, Geofabrik and DNIT for roads, in lower case. Data only."""

from hpmp.roads.polylines import BACKWARD, FORWARD, TWO_WAY

# Classes

RANKS = {
    name + suffix: rank
    for rank, name in enumerate(["motorway", "trunk", "primary", "secondary", "tertiary"])
    for suffix in ("", "_link")
}
LOWEST_RANK = 5
DRIVABLE_CLASSES = {
    *RANKS,
    *("unclassified", "residential", "living_street", "service", "road", "construction"),
}
# These, piers and the services below are driven only on the way to a ferry.
TERMINAL_CLASSES = {"track"}
TERMINAL_SERVICES = {"parking_aisle", "driveway", "drive-through", "slipway"}
PLANNED_CLASSES = {"proposed", "planned"}
PATH_CLASSES = {"footway", "path", "cycleway", "bridleway", "steps", "pedestrian", "sidewalk"}
UNDRIVABLE_CLASSES = {
    *PATH_CLASSES,
    *(
        "corridor",
        "platform",
        "elevator",
        "crossing",
        "via_ferrata",
        "ladder",
        "bus_stop",
        "raceway",
    ),
    *("busway", "bus_guideway", "escape", "emergency_bay", "services", "rest_area"),
    *("abandoned", "disused", "razed", "dismantled", "demolished"),
}
KNOWN_CLASSES = DRIVABLE_CLASSES | TERMINAL_CLASSES | PLANNED_CLASSES | UNDRIVABLE_CLASSES
GEOFABRIK_CLASSES = {"unknown": "road"} | {f"track_grade{grade}": "track" for grade in range(1, 6)}
# A line with no class and one of these is something other than a road. The value must match, as a
# road's own `barrier` or `waterway` column may describe its median or name the river it crosses.
OTHER_FEATURES = {
    "railway": {
        *("rail", "light_rail", "narrow_gauge", "subway", "tram", "monorail", "funicular"),
        *("abandoned", "disused", "razed", "preserved", "construction", "proposed", "platform"),
    },
    "waterway": {"river", "stream", "canal", "drain", "ditch", "dam", "weir", "riverbank"},
    "aerialway": {"cable_car", "gondola", "chair_lift", "drag_lift", "t-bar", "platter"},
    "barrier": {"fence", "wall", "hedge", "retaining_wall", "city_wall", "kerb"},
    "power": {"line", "minor_line", "cable"},
    "man_made": {"pier", "pipeline", "embankment", "dyke", "breakwater", "groyne", "cutline"},
    **dict.fromkeys(["type", "class", "road_class"], PATH_CLASSES),
}

# Access. From the most specific key to the most general: the first with a known value decides.

ACCESS_KEYS = ("hgv", "motorcar", "motor_vehicle", "vehicle", "access")
SENSES = {"forward": FORWARD, "backward": BACKWARD}  # as in `hgv:forward`
# A layer may give these as true and false. Not `access`, where true may mean controlled access.
FLAG_KEYS = set(ACCESS_KEYS) - {"access"}
OPEN_ACCESS = {
    *("yes", "designated", "official", "public", "permissive", "destination", "delivery"),
    *("customers", "customer", "discouraged", "local", "hgv", "goods", "motor_vehicle"),
}
CLOSED_ACCESS = {
    *("no", "private", "agricultural", "forestry", "emergency", "military", "police"),
    *("psv", "bus", "minibus", "taxi", "share_taxi", "school_bus", "tourist_bus", "coach"),
    *("permit", "license", "licence", "restricted", "residents", "resident", "residential"),
    *("employees", "staff", "members", "authorised", "authorized", "government", "maintenance"),
    *("service", "construction", "closed", "none", "disabled", "exclusion_zone"),
    *("foot", "bicycle", "horse", "moped", "motorcycle", "golf_cart", "snowmobile"),
}
CLOSED_SERVICES = {"emergency_access", "bus"}
OUT_OF_USE = {"disused": "yes", "abandoned": "yes", "impassable": "yes", "smoothness": "impassable"}

# Ferries

FERRY_KEYS = ("route", "highway", "class", "type", "tipo", "featurecla")
FERRY_CLASSES = {"ferry", "ferry_route", "ferry route", "car_ferry", "balsa", "shuttle_train"}
PASSENGER_KEYS = ("foot", "bicycle")

# Direction. The keys are in order, as for access.

YES = {"1", "true", "t", "yes", "y", "sim", "s", "si", "sí", "verdadeiro"}
NO = {"0", "false", "f", "no", "n", "não", "nao", "falso"}
ONEWAY_KEYS = ("oneway:hgv", "oneway:motor_vehicle", "oneway:vehicle", "oneway")
DIRECTIONS = {
    **dict.fromkeys([*YES, "ft", "forward", "oneway", "one-way", "one_way"], FORWARD),
    **dict.fromkeys(["-1", "reverse", "reversed", "opposite", "tf", "backward"], BACKWARD),
    **dict.fromkeys([*NO, "b", "both", "reversible", "alternating"], TWO_WAY),
    **dict.fromkeys(["twoway", "two-way", "two_way", "bidirectional"], TWO_WAY),
}
GEOFABRIK_ONEWAY = {"f": "yes", "t": "-1"}
ROUNDABOUTS = {"roundabout", "circular"}

# The state of a stretch, in the layers of DNIT and of Brazil's states

STATUS_KEYS = (
    *("ds_superfi", "ds_superficie", "superficie", "sg_legenda", "ds_legenda", "legenda"),
    *("ds_sup_fed", "situacao", "situacao_fisica", "situacaofisica", "sit_fisica", "leg_multim"),
    *("superficie_federal", "status"),
)
PLANNED_STATUSES = {"pla", "plan", "planejada", "planejado", "rodovia planejada", "planned"}
FERRY_STATUSES = {"trv", "travessia"}
# A federal highway may be planned along a state road that exists: this is that road's state.
STATE_ROAD_KEY = "sup_est_co"
BUILT_STATUSES = {"pav", "dup", "eod", "eop", "imp", "eoi", "len"}

# The link types of transport models, and the first words of their modes

ROAD_MODES = {
    *("all", "car", "cars", "auto", "automobile", "ride", "taxi", "sov", "hov", "pkw", "lkw"),
    *("truck", "trucks", "lorry", "freight", "hgv", "hdv", "goods", "commercial"),
}
OTHER_MODES = {
    *("pt", "transit", "bus", "trolleybus", "rail", "railway", "train", "light", "tram"),
    *("subway", "metro", "funicular", "ferry", "ship", "artificial", "stop"),
    *("bike", "ebike", "bicycle", "walk", "foot", "pedestrian", "non", "none"),
}
LINK_TYPES = {
    **{name: {"highway": name} for name in (*KNOWN_CLASSES, "ferry")},
    **{name: {"highway": "path"} for name in ("bikeway", "crosswalk")},
    **{name: {"railway": "rail"} for name in ("rail", "railway")},
}

# The keys that are read, and the other names of their columns

OSM_KEYS = frozenset(
    {*ACCESS_KEYS, *ONEWAY_KEYS, *PASSENGER_KEYS, *OUT_OF_USE}
    | {f"{key}:{sense}" for key in ACCESS_KEYS for sense in SENSES}
    | {"railway", "waterway", "aerialway", "barrier", "power", "man_made"}
    | {"highway", "construction", "service", "area", "junction", "route", "ferry"}
    | {"bridge", "tunnel", "layer"}
)
LAYER_KEYS = OSM_KEYS | {*OTHER_FEATURES, *FERRY_KEYS, *STATUS_KEYS, STATE_ROAD_KEY}
COLUMN_ALIASES = {
    "fclass": "highway",
    "is_ferry": "ferry",
    **dict.fromkeys(["one_way", "is_oneway", "isoneway", "is_one_way"], "oneway"),
    **dict.fromkeys(["mao_unica", "sentido_unico", "dir_travel"], "oneway"),
}
# Read as `oneway` only if their values leave no doubt.
DIRECTION_COLUMNS = ("direction", "dir", "sentido")
# GDAL and osmtogeojson pack tags into these.
PACKED_COLUMNS = ("other_tags", "all_tags", "tags")
OSM_ID_COLUMNS = {"osm_id", "osmid", "@id", "full_id"}
# Other columns whose values show that a layer came from OpenStreetMap.
OSM_MARKS = {
    "id": r"^(way|relation)/\d+$",
    **dict.fromkeys(["source", "sources", "attribution"], r"openstreetmap|^osm$"),
}
