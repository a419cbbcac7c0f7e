"""Any files as one stream of batches, whose columns bear our names and hold the user's cells."""

import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from hpmp.errors import InputError
from hpmp.inputs import columns
from hpmp.inputs.columns import Choice
from hpmp.inputs.formats.detect import open_source
from hpmp.inputs.formats.source import Request, Source
from hpmp.inputs.options import TableOptions

BATCH_ROWS = 200_000  # small files of one form are joined up to this, to be parsed at once


@dataclass(frozen=True)
class Form:
    """What the files of one batch have in common."""

    names: tuple[tuple[str, str], ...]
    in_wgs84: bool
    in_utc: bool
    is_workbook: bool
    dots_are_decimal: bool

    def name(self, ours: str) -> str:
        """The file's name for one of our columns; empty if it has none."""
        return dict(self.names).get(ours, "")


class Tables:
    """The files of one input. Every batch has `file`, an index into `files`, and `row`."""

    def __init__(
        self,
        files: Sequence[Path],
        options: TableOptions,
        key: str,
        wanted: Sequence[str],
        most_rows: int,
    ) -> None:
        if not files:
            raise InputError(f"inputs.{key}: no file was given")
        self.files = sorted(set(map(Path, files)))
        self.request = Request(options, key)
        self.forms: dict[int, Form] = {}
        self._wanted, self._most_rows = wanted, most_rows
        self._file_notes: Counter[str] = Counter()
        self._notes: dict[str, None] = {}
        self._absent: list[frozenset[str]] = []
        self._first_header: list[str] = []
        self._partners: dict[tuple[str, str, object], object] = {}
        for ours in sorted(set(options.columns) - set(wanted)):
            raise InputError(
                f"reading.{key}.columns.{ours}: {key} have no such column, only {', '.join(wanted)}"
            )

    def batches(self) -> Iterator[tuple[pl.DataFrame, Form]]:
        waiting: dict[tuple, list[pl.DataFrame]] = {}
        heights: Counter[tuple] = Counter()
        total = 0
        for file in range(len(self.files)):
            for cells in self._read(file):
                total += cells.height
                self._check_rows(total, self.files[file])
                kind = self.forms[file], tuple(cells.schema.items())
                waiting.setdefault(kind, []).append(cells)
                heights[kind] += cells.height
                if heights[kind] >= BATCH_ROWS:
                    del heights[kind]
                    yield pl.concat(waiting.pop(kind)).rechunk(), kind[0]
        for ours in sorted(frozenset.intersection(*self._absent)):
            mapping, key = self.request.options.columns, self.request.key
            message = columns.absent_column_message(ours, mapping, self._first_header, key)
            raise InputError(f"{self.label(0)}: {message}")
        for kind, parts in waiting.items():
            yield pl.concat(parts).rechunk(), kind[0]

    def note(self, text: str) -> None:
        self._notes[text] = None

    def notes(self) -> list[str]:
        """Files are counted, never named, since a file's name may be a driver's."""
        total = len(self.files)
        return [
            text if count == total else f"{text} ({count:,} of {total:,} files)"
            for text, count in self._file_notes.items()
        ] + list(self._notes)

    def label(self, file: int | None = None) -> str:
        """One file, or all of them, at the start of a message."""
        name = str(self.files[file or 0])
        name = name if name.isprintable() else repr(name)
        others = len(self.files) - 1
        return f"{name} and {others:,} more" if file is None and others else name

    def error(self, file: int, row: int, ours: str, problem: str) -> InputError:
        """An error that quotes a cell. Batches are long gone by now, so it is read again."""
        parts = [ours] if self.forms[file].name(ours) else ["date", "time"]
        found = (cells.filter(pl.col("row") == row) for cells in self._read(file))
        values = next(cells for cells in found if cells.height).select(parts).row(0)
        value = " ".join(str(value)[:40] for value in values if value is not None)
        name = " and ".join(repr(self.forms[file].name(part)) for part in parts)
        return InputError(f"{self.label(file)}, row {row}, column {name}: {value!r} {problem}")

    def _check_rows(self, rows: int, path: Path | None = None) -> None:
        if rows > self._most_rows:
            where = f"{self.label(self.files.index(path))}: " if path else ""
            raise InputError(
                f"{where}over the limit of {self._most_rows:,} rows of {self.request.key}: "
                "give a part of them"
            )

    def _read(self, file: int) -> Iterator[pl.DataFrame]:
        with _naming_errors(self.label(file)):
            source = open_source(self.files[file], self.request)
            self._check_rows(source.expected_rows)
            header, options = source.header, self.request.options
            choice = columns.choose_columns(header, self._wanted, options.columns, self.request.key)
            taken = {ours: choice.taken[ours] for ours in sorted(choice.taken)}
            rivals = [position for found in choice.rivals.values() for position in found]
            self._absent.append(choice.absent)
            self._first_header = self._first_header or header
            self.forms[file] = _form(source, taken)
            for number, cells in enumerate(source.read([*taken.values(), *rivals])):
                if number == 0 and self._numbers_rows(cells, header, taken):
                    del taken["driver_id"]
                    choice.rivals.pop("driver_id", None)
                    self.forms[file] = _form(source, taken)
                self._check_rivals(cells, header, choice)
                yield cells.select(
                    *(pl.col(str(position)).alias(ours) for ours, position in taken.items()),
                    row=pl.col("row").cast(pl.UInt32),
                    file=pl.repeat(file, pl.len(), dtype=pl.UInt32),
                )
        used = ", ".join(f"{ours} = {header[position]!r}" for ours, position in taken.items())
        unused = [name for at, name in enumerate(header) if name and at not in taken.values()]
        self._file_notes.update([*source.notes, f"columns: {used}"])
        if unused:
            self._file_notes[f"columns not used: {columns.listed(unused)}"] += 1

    def _numbers_rows(self, cells: pl.DataFrame, header: list[str], taken: dict[str, int]) -> bool:
        """Whether the would-be driver column is a bare `id` that hardly ever repeats."""
        at = taken.get("driver_id")
        return (
            at is not None
            and "driver_id" not in self.request.options.columns
            and columns.is_bare_id(header[at])
            and cells[str(at)].n_unique() > 0.9 * cells.height
        )

    def _check_rivals(self, cells: pl.DataFrame, header: list[str], choice: Choice) -> None:
        """Two columns that both match are harmless only if either would give the same result."""
        for ours, rivals in choice.rivals.items():
            at = choice.taken[ours]
            for rival in rivals:
                pairs = cells.select(pl.col(str(at), str(rival)).cast(pl.String).str.strip_chars())
                first, second = pairs
                if first.eq_missing(second).all() or second.null_count() == pairs.height:
                    continue
                if ours.endswith("_id") and self._one_to_one(pairs, header[at], header[rival]):
                    continue
                cure = f"name one in {self.request.setting(f'columns.{ours}')}"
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


def _form(source: Source, taken: dict[str, int]) -> Form:
    names = tuple((ours, source.header[position]) for ours, position in taken.items())
    in_wgs84 = source.in_wgs84 and ("lat", columns.GEOMETRY_Y) in names
    return Form(names, in_wgs84, source.in_utc, source.is_workbook, source.dots_are_decimal)


@contextmanager
def _naming_errors(label: str) -> Iterator[None]:
    damaged = f"{label}: cut short or damaged: copy or export it again"
    try:
        yield
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    except OSError as error:
        unreadable = f"{label}: {error.strerror}: check the path and its permissions"
        raise InputError(unreadable if error.strerror else damaged) from None
    except (EOFError, zlib.error, UnicodeError, pl.exceptions.PolarsError) as error:
        raise InputError(damaged) from error
    except pl.exceptions.PanicException as error:  # some damaged Parquet files
        raise InputError(damaged) from error
