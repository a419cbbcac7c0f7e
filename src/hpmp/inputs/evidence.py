"""What a header cannot tell about its columns, and their cells can."""

import polars as pl

from hpmp.errors import InputError
from hpmp.inputs.column_names import is_bare_id, plain_name
from hpmp.inputs.columns import SPARE_IDS, TIME_COLUMNS, Choice
from hpmp.inputs.formats.source import Request
from hpmp.inputs.values.cells import as_text
from hpmp.inputs.values.moments import holds_moments, join_date_and_time

SAMPLE_ROWS = 1000


def confirm(choice: Choice, cells: pl.DataFrame, header: list[str], request: Request) -> None:
    """Correct a choice in place, by a file's first cells, which are named by their positions."""
    taken = choice.taken
    if "driver_id" not in request.options.columns:
        ids = ("driver_id", *SPARE_IDS)
        found = [taken.pop(ours) for ours in ids if ours in taken]
        real = [at for at in found if not _numbers_rows(cells[str(at)], header[at])]
        taken.update(zip(ids, real, strict=False))
        if real[:1] != found[:1]:
            choice.rivals.pop("driver_id", None)
    sample = cells.gather_every(cells.height // SAMPLE_ROWS + 1) if choice.fix_times else cells
    for option in choice.fix_times:
        parts = [sample[str(at)] for at in option.values()]
        if holds_moments(join_date_and_time(*parts) if parts[1:] else parts[0]):
            for ours in TIME_COLUMNS:
                taken.pop(ours, None)
                choice.rivals.pop(ours, None)
            taken.update(option)
            break


def _numbers_rows(cells: pl.Series, name: str) -> bool:
    """Whether a would-be driver column hardly ever repeats, and its name allows for that."""
    is_sequence = plain_name(name).endswith("ordem") and as_text(cells).str.contains(r"^\d+$").all()
    return (is_bare_id(name) or is_sequence) and cells.n_unique() > 0.9 * len(cells)


class Rivals:
    """Two columns that both match are harmless only if either would give the same result."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._partners: dict[tuple[str, str, object], object] = {}

    def check(self, choice: Choice, cells: pl.DataFrame, header: list[str]) -> None:
        for ours, rivals in choice.rivals.items():
            at = choice.taken[ours]
            for rival in rivals:
                pairs = pl.DataFrame([as_text(cells[str(each)]) for each in (at, rival)])
                first, second = pairs
                if first.eq_missing(second).all() or second.null_count() == pairs.height:
                    continue
                if ours == "driver_id":  # a blank in one is filled from the other
                    pairs = pairs.drop_nulls()
                if ours.endswith("_id") and self._one_to_one(pairs, header[at], header[rival]):
                    continue
                cure = f"name one in {self._request.setting(f'columns.{ours}')}"
                raise InputError(
                    f"columns {header[at]!r} and {header[rival]!r} could both be {ours}, and they "
                    f"disagree: {'rename one' if header[at] == header[rival] else cure}"
                )

    def _one_to_one(self, pairs: pl.DataFrame, first: str, second: str) -> bool:
        """Whether two id columns group the rows alike, in this batch and all before it."""
        return all(
            (one is None) == (other is None)
            and self._partners.setdefault((first, second, one), other) == other
            and self._partners.setdefault((second, first, other), one) == one
            for one, other in pairs.unique().iter_rows()
        )
