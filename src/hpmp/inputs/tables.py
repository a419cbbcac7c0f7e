"""Any files as one stream of batches, whose columns bear our names and hold the user's cells."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from hpmp.errors import InputError
from hpmp.inputs import columns, evidence
from hpmp.inputs.column_names import GEOMETRY_Y, ONE_CELL
from hpmp.inputs.formats.detect import open_source
from hpmp.inputs.formats.matrix import as_long_table
from hpmp.inputs.formats.source import NearRoads, Request, Source
from hpmp.inputs.options import TableOptions
from hpmp.inputs.parts import Parts, naming_errors

BATCH_ROWS = 200_000  # small files of one form are joined up to this, to be parsed at once


@dataclass(frozen=True)
class Form:
    """What the files of one batch have in common."""

    names: tuple[tuple[str, str], ...]
    header: tuple[str, ...]
    in_wgs84: bool
    in_utc: bool
    is_workbook: bool
    dots_are_decimal: bool
    axes_are_guessed: bool
    matrix_header: tuple[str, ...]

    def name(self, ours: str) -> str:
        """The file's name for one of our columns; empty if it has none."""
        return dict(self.names).get(ours, "")

    @property
    def one_cell(self) -> str:
        """Our name for the column that holds both coordinates; empty if they have one each."""
        return next((ours for ours in ONE_CELL if self.name(ours)), "")


class Tables:
    """The files of one input. Every batch has `file`, an index into `parts`, and `row`."""

    def __init__(
        self,
        files: Sequence[Path],
        options: TableOptions,
        key: str,
        wanted: Sequence[str],
        most_rows: int,
        near: NearRoads | None = None,
    ) -> None:
        if not files:
            raise InputError(f"inputs.{key}: no file was given")
        self.request = Request(options, key, tuple(wanted), near)
        self.forms: dict[int, Form] = {}
        self._most_rows = most_rows
        self._file_notes: Counter[str] = Counter()
        self._notes: dict[str, None] = {}
        self._absent: list[frozenset[str]] = []
        self._first_header: list[str] = []
        self._rivals = evidence.Rivals(self.request)
        for ours in sorted(set(options.columns) - set(wanted)):
            raise InputError(
                f"reading.{key}.columns.{ours}: {key} have no such column, only {', '.join(wanted)}"
            )
        self.parts = Parts(files, self.request)

    def batches(self) -> Iterator[tuple[pl.DataFrame, Form]]:
        waiting: dict[tuple, list[pl.DataFrame]] = {}
        heights: Counter[tuple] = Counter()
        total = 0
        for file in range(len(self.parts)):
            for cells in self._read(file):
                total += cells.height
                self._check_rows(total, file)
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
        total = len(self.parts)
        return [
            text if count == total else f"{text} ({count:,} of {total:,} files)"
            for text, count in self._file_notes.items()
        ] + list(self._notes)

    def label(self, file: int | None = None) -> str:
        """One file, or all of them, at the start of a message."""
        name, others = self.parts[file or 0].label, len(self.parts) - 1
        return f"{name} and {others:,} more" if file is None and others else name

    def error(self, file: int, row: int, ours: str, problem: str) -> InputError:
        """An error that quotes a cell. Batches are long gone by now, so it is read again."""
        parts = [ours]
        if not self.forms[file].name(ours):
            parts = ["date", "time"] if ours == "timestamp" else [self.forms[file].one_cell]
        found = (cells.filter(pl.col("row") == row) for cells in self._read(file))
        values = next(cells for cells in found if cells.height).select(parts).row(0)
        value = " ".join(str(value)[:40] for value in values if value is not None)
        name = " and ".join(repr(self.forms[file].name(part)) for part in parts)
        if header := self.forms[file].matrix_header:
            row, name = row // len(header), repr(header[row % len(header)])
        return InputError(f"{self.label(file)}, row {row}, column {name}: {value!r} {problem}")

    def _check_rows(self, rows: int, file: int | None = None) -> None:
        if rows > self._most_rows:
            where = "" if file is None else f"{self.label(file)}: "
            raise InputError(
                f"{where}over the limit of {self._most_rows:,} rows of {self.request.key}: "
                "give a part of them"
            )

    def _read(self, file: int) -> Iterator[pl.DataFrame]:
        part = self.parts[file]
        with naming_errors(part.label):
            source = open_source(part.path, self.request, part.layer)
            if self.request.key == "flows":
                source = as_long_table(source, self.request)
            self._check_rows(source.expected_rows)
            header = source.header
            choice = self.request.choose_columns(header, source.guessed)
            self._absent.append(choice.absent)
            self._first_header = self._first_header or header
            self.forms[file] = _form(source, choice.taken)
            for number, cells in enumerate(source.read(choice.positions())):
                if number == 0:
                    evidence.confirm(choice, cells, header, self.request)
                    self.forms[file] = _form(source, choice.taken)
                self._rivals.check(choice, cells, header)
                yield cells.select(
                    *(pl.col(str(at)).alias(ours) for ours, at in sorted(choice.taken.items())),
                    row=pl.col("row").cast(pl.UInt32),
                    file=pl.repeat(file, pl.len(), dtype=pl.UInt32),
                )
        taken = {ours: at for ours, at in choice.taken.items() if ours not in columns.SPARE_IDS}
        used = ", ".join(f"{ours} = {header[at]!r}" for ours, at in sorted(taken.items()))
        unused = [name for at, name in enumerate(header) if name and at not in taken.values()]
        self._file_notes.update([*source.notes, f"columns: {used}"])
        if unused:
            self._file_notes[f"columns not used: {columns.listed(unused)}"] += 1


def _form(source: Source, taken: dict[str, int]) -> Form:
    names = tuple((ours, source.header[position]) for ours, position in sorted(taken.items()))
    return Form(
        names,
        tuple(source.header),
        in_wgs84=source.in_wgs84 and ("lat", GEOMETRY_Y) in names,
        in_utc=source.in_utc,
        is_workbook=source.is_workbook,
        dots_are_decimal=source.dots_are_decimal,
        axes_are_guessed="lat" in source.guessed,
        matrix_header=source.matrix_header,
    )
