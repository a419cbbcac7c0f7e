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
UNDRIVABLE_CLASSES = {
    *("footway", "path", "cycleway", "bridleway", "steps", "pedestrian", "corridor", "sidewalk"),
    *("platform", "elevator", "crossing", "via_ferrata", "ladder", "bus_stop", "raceway"),
    *("busway", "bus_guideway", "escape", "emergency_bay", "services", "rest_area"),
    *("abandoned", "disused", "razed", "dismantled", "demolished"),
}
KNOWN_CLASSES = DRIVABLE_CLASSES | TERMINAL_CLASSES | PLANNED_CLASSES | UNDRIVABLE_CLASSES
GEOFABRIK_CLASSES = {"unknown": "road"} | {f"track_grade{grade}": "track" for grade in range(1, 6)}
# A line with no class and one of these is something other than a road.
OTHER_FEATURE_KEYS = ("railway", "waterway", "aerialway", "barrier", "power", "man_made")

# Access. From the most specific key to the most general: the first with a known value decides.

ACCESS_KEYS = ("hgv", "motorcar", "motor_vehicle", "vehicle", "access")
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

# Ferries

FERRY_KEYS = ("route", "highway", "class", "type", "tipo", "featurecla")
FERRY_CLASSES = {"ferry", "ferry_route", "ferry route", "car_ferry", "balsa"}
PASSENGER_KEYS = ("foot", "bicycle")

# Direction. The keys are in order, as for access.

YES = {"1", "true", "t", "yes", "y", "sim", "s", "si", "sí", "verdadeiro"}
NO = {"0", "false", "f", "no", "n", "não", "nao", "falso"}
ONEWAY_KEYS = ("oneway:hgv", "oneway:motor_vehicle", "oneway:vehicle", "oneway")
DIRECTIONS = {
    **dict.fromkeys([*YES, "ft", "forward"], FORWARD),
    **dict.fromkeys(["-1", "reverse", "tf", "backward"], BACKWARD),
    **dict.fromkeys([*NO, "b", "both", "reversible", "alternating"], TWO_WAY),
}
GEOFABRIK_ONEWAY = {"f": "yes", "t": "-1"}
ROUNDABOUTS = {"roundabout", "circular"}

# The state of a stretch, in the layers of DNIT and of Brazil's states

STATUS_KEYS = (
    *("ds_superfi", "ds_superficie", "superficie", "sg_legenda", "ds_legenda", "legenda"),
    *("ds_sup_fed", "situacao", "situacao_fisica", "situacaofisica", "sit_fisica", "leg_multim"),
)
PLANNED_STATUSES = {"pla", "plan", "planejada", "planejado", "rodovia planejada", "planned"}
FERRY_STATUSES = {"trv", "travessia"}
# A federal highway may be planned along a state road that exists: this is that road's state.
STATE_ROAD_KEY = "sup_est_co"
BUILT_STATUSES = {"pav", "dup", "eod", "eop", "imp", "eoi", "len"}

# The keys that are read, and the other names of their columns

OSM_KEYS = frozenset(
    {*ACCESS_KEYS, *ONEWAY_KEYS, *PASSENGER_KEYS, *OTHER_FEATURE_KEYS}
    | {"highway", "construction", "service", "area", "junction", "route", "ferry"}
    | {"bridge", "tunnel", "layer"}
)
LAYER_KEYS = OSM_KEYS | {*FERRY_KEYS, *STATUS_KEYS, STATE_ROAD_KEY}
COLUMN_ALIASES = {
    "fclass": "highway",
    **dict.fromkeys(["one_way", "mao_unica", "sentido_unico", "dir_travel"], "oneway"),
}
OSM_ID_COLUMNS = {"osm_id", "osmid", "@id", "full_id"}
