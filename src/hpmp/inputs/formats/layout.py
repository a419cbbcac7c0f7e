"""The separator of a text table, and where its header is, if it has one."""

import csv
import re
from dataclasses import dataclass, field

from hpmp.inputs.columns import BOTH_AXES, LOCATED
from hpmp.inputs.formats.headerless import first_data_row, guess_columns
from hpmp.inputs.formats.source import HEADER_SEARCH_ROWS, Request

SEPARATORS = {";": "semicolons", "\t": "tabs", "|": "bars", ",": "commas", " ": "spaces"}


@dataclass(frozen=True)
class Layout:
    separator: str
    header: list[str]
    title_lines: int
    lines: int
    """Above the data."""
    guessed: dict[str, str] = field(default_factory=dict)

    @property
    def has_header(self) -> bool:
        return self.lines > self.title_lines


def find_layout(sample: str, request: Request) -> Layout:
    lines = sample.split("\n", HEADER_SEARCH_ROWS)[:HEADER_SEARCH_ROWS]
    layout = _likeliest_header(lines, request)
    if request.score(layout.header) >= LOCATED:
        return layout
    # Commas and spaces come last, since they also stand inside numbers and dates.
    filled = [line for line in lines if line.strip()]
    common = (mark for mark in SEPARATORS if 2 * sum(mark in line for line in filled) > len(filled))
    if separator := next(common, None):
        split = (
            next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in lines
        )
        rows = [[cell.strip() for cell in row] for row in split]
        if (start := first_data_row(rows)) is not None:
            header, guessed = guess_columns(rows[start:], request)
            return Layout(separator, header, start, start, guessed)
    return layout


def _likeliest_header(lines: list[str], request: Request) -> Layout:
    """The first line that names both coordinates, or else the likeliest header."""
    best, best_rank = Layout(",", [lines[0][:100]], 0, 1), (-1, 0)
    for start, line in enumerate(lines):
        if line.lstrip(" \ufeff").count('"') % 2 and not re.search(r'(^|[,;\t|])"[^"]*$', line):
            continue
        for separator in ",;\t|":
            reader = csv.reader(lines[start:], delimiter=separator, skipinitialspace=True)
            cells = [cell.strip().lstrip("\ufeff") for cell in next(reader)]
            # A quote left open in a title must not swallow the header.
            if reader.line_num > 1 and separator not in line:
                continue
            names = sum(re.match(r"[^\W\d]", cell) is not None for cell in cells)
            rank = request.score(cells), names
            if rank > best_rank:
                best, best_rank = Layout(separator, cells, start, start + reader.line_num), rank
        if best_rank[0] >= BOTH_AXES:
            break
    return best
