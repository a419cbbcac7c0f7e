"""What a charger's or a station's status means: in service, planned or shut."""

import re
from collections.abc import Collection
from enum import Enum, auto

from hpmp.inputs.column_names import plain_name
from hpmp.inputs.header_words import known_words
from hpmp.inputs.vocabulary import word_set


class Status(Enum):
    IN_SERVICE = auto()
    PLANNED = auto()
    SHUT = auto()
    NOT_STATED = auto()


# By the column's plain name, the codes of the Alternative Fuels Data Center and Open Charge Map.
_CODES = {
    "statuscode": {"e": Status.IN_SERVICE, "p": Status.PLANNED, "t": Status.SHUT},
    "(poi)?statustypeid": {
        "0": Status.NOT_STATED,
        **dict.fromkeys(("10", "20", "50", "75"), Status.IN_SERVICE),
        **dict.fromkeys(("30", "100", "200", "210"), Status.SHUT),
        "150": Status.PLANNED,
    },
}
# A 1 is a yes only under a header that asks, such as `active`.
_FLAGS = {"1": Status.IN_SERVICE, "0": Status.SHUT}
_IN_SERVICE = word_set(
    "operational operative operating operation open opened active live available service use "
    "existing built installed commissioned online working ok charging occupied reserved blocked "
    "betrieb aktiv verfugbar geoffnet ativo ativa operacao operando operacional funcionando "
    "funcionamento aberto aberta disponivel servico activo activa operativo operativa servicio "
    "actif ouvert operationnel disponible attivo servizio bedrijf yes true ja sim oui"
)
_FILLERS = word_set(
    "in en em im of de da is fully partly partially currently mixed automated status"
)
_NEGATIONS = word_set("not no non out nicht ausser nein nao fora hors fuera fuori buiten false")
# The starts of words.
_PLANNED = (
    "plan(ned|ning|ej|if|ung)|geplant|propos|announc|coming|construc|constru[cç]|obras|bau$|"
    "project|projet|previst|prevu|future|pending"
)
_SHUT = (
    "closed|shut|inacti|inativ|inaktiv|disused|abandon|remov|decommission|inoper|unavailable|"
    "broken|defe[ck]t|temporarily|order$|fechad|desativ|interditad|indispon|stillgelegt|"
    "geschlossen|abgebaut|ferme|cerrad|dismantled|retired"
)
_KNOWN = _IN_SERVICE | _FILLERS | _NEGATIONS | {"order"}
_YES_OR_NO = word_set("1 0 yes true ja sim oui") | _NEGATIONS
# Headers that may mean a status, or something else: `state` and `estado` are also regions.
MAY_BE_STATUS = "stat(?!ion)|estad|situa|zustand|etat|condi|phase|stage|lifecycle"
_MOST_STATUSES = 30  # a column with more distinct values is free text


def status_of(column: str, cell: str) -> Status | None:
    """What a cell of a column of statuses says; None if it is not understood.

    A cell means "in service" only if every word of it is known.
    """
    name, code = plain_name(column), cell.casefold().removesuffix(".0")
    codes = next((codes for header, codes in _CODES.items() if re.fullmatch(header, name)), {})
    if not re.search("stat|situa|zustand|etat", name):
        codes = _FLAGS
    if code in codes:
        return codes[code]
    found = set(known_words(cell.replace("OUTOFORDER", "out of order"), _KNOWN))
    for status, starts in ((Status.PLANNED, _PLANNED), (Status.SHUT, _SHUT)):
        if any(re.match(starts, word) for word in found):
            return status
    if found - _FILLERS and found <= _KNOWN:
        return Status.SHUT if found & _NEGATIONS else Status.IN_SERVICE
    return None


def are_statuses(values: Collection[str]) -> bool:
    """Whether a column's distinct values say, in words, that some sites work and others do not."""
    if len(values) > _MOST_STATUSES:
        return False
    found = {status_of("status", cell) for cell in values if plain_name(cell) not in _YES_OR_NO}
    return Status.IN_SERVICE in found and not found.isdisjoint({Status.PLANNED, Status.SHUT})
