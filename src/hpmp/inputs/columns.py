"""Which of a file's columns holds what, by their usual English and Portuguese names."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from hpmp.errors import InputError

GEOMETRY_X, GEOMETRY_Y = "geometry x", "geometry y"
SPARE = {"lat": "spare_lat", "lon": "spare_lon"}

# Patterns match a whole name once `plain_name` has reduced it to letters and digits.
_ID = "(id|cod|codigo|code|num|numero|number|no|nr|n|identificador|identificacao)"
_BARE_ID = "id|identificador|identificacao"
_LABEL = f"({_ID}|nome|name|nm|cpf|matricula)"
_OF = "(d[aeo])?"
_VEHICLE = "(veiculo|vehicle|truck|caminhao|cavalo|carro|car|bus|onibus|taxi|asset)"
_PLATE = f"({_VEHICLE}?(placa|(licen[cs]e|number)?plate|registration)({_OF}{_VEHICLE})?)"
_PERSON = "(motorista|condutor|caminhoneiro|driver|user|usuario)"
_DEVICE = "(device|dispositivo|rastreador|tracker|imei|equipamento|unitid|vin|chassi|prefixo)"
_TRACK = "(track|traj|trajectory|trajeto|trajetoria|trip|viagem)"
_STATION = "(posto|station|estacao|revenda|site|charger|eletroposto)"
_FIX = "(gps|geo|pos|posicao|position|location|localizacao|coords?|coordenadas?|center|vl|nr|num)?"
_DEGREES = "(deg|degrees|graus|decimal|decimais|dec|dd|wgs84|sirgas2000|gps)*"
_LAT, _LON = "(lat|latitude)", "(lon|lng|long|longitude)"
_ZONE = r"(local|brt|brasilia|(utc|gmt)\d*|iso(8601)?|unix|epoch|ms|s)*"
_EVENT = f"({_OF}(gps|posicao|position|fix|evento|event|registro|leitura|device))?"
_MOMENT = "(timestamp|datetime|dateandtime|datae?hora(rio)?|dt?hr?|dthora|ts|epoch|unixtime)"
_ERROR = "(error|erro|accuracy|acuracia|precisao|precision|uncertainty|incerteza|hacc)"
_LENGTH = "(em|in)?(m|metros|meters|metres|km|ft|feet|cm)?"


def _named(noun: str) -> str:
    return f"{_LABEL}?{_OF}{noun}{_LABEL}?"


def _timed(noun: str) -> str:
    return f"{_ZONE}{_EVENT}{noun}{_EVENT}{_ZONE}"


# For each column, ranks from best to worst. Two matches of one rank must agree.
PATTERNS: dict[str, tuple[str, ...]] = {
    "lat": (
        "geometryy",
        f"{_FIX}{_LAT}{_DEGREES}",
        "latitudeanp4c",
        "(coord|point|utm)?y|northing",
    ),
    "lon": (
        "geometryx",
        f"{_FIX}{_LON}{_DEGREES}",
        "longitudeanp4c",
        "(coord|point|utm)?x|easting",
    ),
    "driver_id": (
        "driverid",
        _named(f"({_PLATE}|{_VEHICLE}|{_PERSON})") + "|cpf",
        _named(_DEVICE),
        _named(_TRACK),
        _BARE_ID,
    ),
    "timestamp": ("timestamp", _timed(_MOMENT) + "|recordedat|instante|momento"),
    "date": (_timed("(date|data|dt)"), "dia|day"),
    "time": (_timed("(time|hora|horario|hr)"), "hour|t"),
    "error_m": (
        "errorm",
        f"(gps|horizontal|position|radius|raio)?{_OF}{_ERROR}{_OF}(gps|horizontal|radius)?{_LENGTH}",
    ),
    "valid": ("(is|gps|fix|position|posicao)?(valid|valid[oa]|validity)(gps|fix)?|gpsfix",),
    "speed": ("(gps|vehicle)?(speed|spd|velocidade|vel)(em|in)?(kmh|kph|mph|ms|mps|knots)?",),
    "ignition": ("(is)?(ignition|ignicao|ign)(on|status|state|ligada)?",),
    "station_id": (
        "stationid",
        f"(nr|num)?cnpj({_OF}{_STATION})?",
        f"{_ID}{_OF}{_STATION}|{_STATION}{_ID}",
        "codigo(instalacao)?i?simp",
        "id|osmid|codigo|code",
    ),
    "name": (
        "name|nome",
        f"(nome|name){_OF}{_STATION}|{_STATION}name",
        f"razaosocial({_OF}{_STATION})?",
        f"nomefantasia|{_STATION}",
    ),
    "cost": ("cost", f"(cost|custo|capex)({_OF}instalacao|total)?(em)?(r|rs|brl|reais|usd|eur)?"),
    "weight": ("weight", "peso", r"(pop|population|populacao|habitantes)(estimada|total)?\d*"),
}
_ANY_WILL_DO = {"name", "valid", "speed", "ignition"}
MEANINGS = {
    "lat": "latitude",
    "lon": "longitude",
    "timestamp": "timestamp (date and time)",
}


@dataclass(frozen=True)
class Choice:
    """The columns taken from one header, by position."""

    taken: dict[str, int]
    rivals: dict[str, list[int]]
    """Columns that matched as well as the one taken."""
    absent: frozenset[str]
    """Ours that the config maps to a name this header lacks."""


@lru_cache(maxsize=4096)
def plain_name(name: str) -> str:
    """A name without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


@lru_cache(maxsize=4096)
def _ranks(name: str) -> dict[str, int]:
    plain = plain_name(name)[:100]
    return {
        ours: rank
        for ours, patterns in PATTERNS.items()
        for rank, pattern in reversed(list(enumerate(patterns)))
        if re.fullmatch(pattern, plain)
    }


def is_usual_name(name: str) -> bool:
    return bool(_ranks(name))


def is_bare_id(name: str) -> bool:
    """Whether a column is called just `id`, which may number the rows rather than the drivers."""
    return re.fullmatch(_BARE_ID, plain_name(name)) is not None


def header_score(cells: Sequence[str], mapping: Mapping[str, str]) -> int:
    """How much a row looks like a header: 100 or more if it names both coordinates."""
    found = {ours for cell in cells for ours in _ranks(cell)}
    plain = {plain_name(cell) for cell in cells}
    found |= {ours for ours, theirs in mapping.items() if theirs and plain_name(theirs) in plain}
    return len(found) + 100 * ({"lat", "lon"} <= found)


def choose_columns(
    header: Sequence[str], wanted: Sequence[str], mapping: Mapping[str, str], key: str
) -> Choice:
    """Find the `wanted` columns: by the config's `mapping` first, then by their usual names."""
    matches = {ours: _mapped(header, mapping[ours]) for ours in wanted if mapping.get(ours)}
    absent = frozenset(ours for ours, found in matches.items() if not found)
    claimed = {position for found in matches.values() for position in found}
    if sum(map(len, matches.values())) > len(claimed):
        raise InputError(f"reading.{key}.columns gives one column two meanings: correct it")
    by_config = {ours for ours, found in matches.items() if found}
    for ours in wanted:
        if ours not in by_config and mapping.get(ours) != "":
            matches[ours] = _usual(header, ours, claimed)
    matches = {ours: found for ours, found in matches.items() if found}
    if "timestamp" in wanted:
        _settle_time_columns(matches, by_config)
    for ours in sorted(absent - set(matches)):
        raise InputError(absent_column_message(ours, mapping, header, key))
    _require(header, wanted, matches, key)

    taken = {ours: found[0] for ours, found in matches.items()}
    plain = [plain_name(name) for name in header]
    # ANP gives each position twice, and either pair may be blank.
    if {"latitudeanp4c", "longitudeanp4c"} <= set(plain) and not by_config & set(SPARE):
        spares = plain.index("latitudeanp4c"), plain.index("longitudeanp4c")
        if spares != (taken["lat"], taken["lon"]):
            taken |= dict(zip(SPARE.values(), spares, strict=True))
    rivals = {
        ours: found[1:] for ours, found in matches.items() if found[1:] and ours not in _ANY_WILL_DO
    }
    return Choice(taken, rivals, absent)


def absent_column_message(
    ours: str, mapping: Mapping[str, str], header: Sequence[str], key: str
) -> str:
    return (
        f"no column {mapping[ours]!r}, which reading.{key}.columns.{ours} names: "
        f"choose from {listed(header)}"
    )


def listed(names: Sequence[str], most: int = 15) -> str:
    """Names for a one-line message."""
    shown = [repr(name[:40]) for name in names if name]
    return ", ".join(shown[:most]) + (", ..." if shown[most:] else "")


def _mapped(header: Sequence[str], theirs: str) -> list[int]:
    exact = [position for position, name in enumerate(header) if name == theirs.strip()]
    plain = plain_name(theirs)
    return exact or [at for at, name in enumerate(header) if plain and plain_name(name) == plain]


def _usual(header: Sequence[str], ours: str, claimed: set[int]) -> list[int]:
    ranks = {
        position: _ranks(name)[ours]
        for position, name in enumerate(header)
        if position not in claimed and ours in _ranks(name)
    }
    best = [position for position, rank in ranks.items() if rank == min(ranks.values())]
    # By name, so that the order of the columns changes nothing; a plate before a person.
    names = {position: plain_name(header[position]) for position in best}
    if any(re.search(_PLATE, name) for name in names.values()):
        # Beside a plate, `veiculo` is a model or a nickname.
        best = [at for at in best if not re.fullmatch(_named(_VEHICLE), names[at])]
    return sorted(best, key=lambda at: (not re.search(_PLATE, names[at]), names[at]))


def _settle_time_columns(matches: dict[str, list[int]], by_config: set[str]) -> None:
    """Leave either `timestamp`, or `date` and `time`."""
    if "timestamp" not in by_config and by_config & {"date", "time"}:
        matches.pop("timestamp", None)
    parts = {part: matches.pop(part) for part in list(matches) if part in ("date", "time")}
    if "timestamp" in matches:
        return
    if len(parts) == 2:
        matches.update(parts)
    elif parts:
        matches["timestamp"] = next(iter(parts.values()))


def _require(
    header: Sequence[str], wanted: Sequence[str], matches: dict[str, list[int]], key: str
) -> None:
    found = {*matches, *(["timestamp"] if "date" in matches else [])}
    missing = [ours for ours in MEANINGS if ours in wanted and ours not in found]
    if not missing:
        return
    if "lat" in missing and {"codigoisimp", "cnpj"} <= set(map(plain_name, header)):
        raise InputError(
            "this is ANP's register (dados cadastrais), which has no coordinates: "
            "use ANP's query export (xlsx), its API or its fuel-quality file (PMQC)"
        )
    message = (
        f"no column for {' or '.join(MEANINGS[ours] for ours in missing)} among {listed(header)}: "
        f"add a header that has one, or name it in "
        + " and ".join(f"reading.{key}.columns.{ours}" for ours in missing)
    )
    if "driver_id" in wanted and "driver_id" not in found:
        message += "; there is no driver_id either, so the file's name would be the driver"
    raise InputError(message)
