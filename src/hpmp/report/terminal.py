"""A study's result as `hpmp show` prints it."""

from hpmp.report.caveats import input_warnings, own_notes, source_sentences, synthetic_notice
from hpmp.report.choice import headline_choice
from hpmp.report.clock_words import clock_sentences, scheduled_row
from hpmp.report.credits import credit_lines
from hpmp.report.phases import phase_sentences
from hpmp.report.results import Results
from hpmp.report.summary import answer
from hpmp.report.what_if import WhatIf
from hpmp.wording import amount, large, percent, rough, stated_percent

_SHARES = "coverage", "best_coverage", "electric_km_share", "unseen_coverage"


def terminal_text(results: Results) -> str:
    report = results.folder / "report.html"
    closing = [
        *own_notes(results, "en"),
        *input_warnings(results),
        synthetic_notice(results),
        *credit_lines(results.manifest),
        f"Report: {report}" if report.exists() else None,
    ]
    best = headline_choice(results).row["model"]
    timed = scheduled_row(results, best)
    words = [*phase_sentences(results), *answer(results)]
    words += clock_sentences(results, timed) if timed else []
    if what_if := WhatIf.of(results, best):
        words += [f"With {key}: {what_if.key_sentence(key)}" for key in what_if.charted_keys]
        words.append(what_if.steady_sentence)
    tables = [*_metrics(results), *_phases(results)]
    return "\n".join([*tables, *words, *source_sentences(results), *filter(None, closing)])


def _metrics(results: Results) -> list[str]:
    head = ["model", "detour_km", "stations", "cost", "coverage", "best", "electric_km", "unseen"]
    rows = [
        [
            row["model"],
            *(amount(row[name]) for name in head[1:4]),
            *(percent(row[name]) for name in _SHARES),
        ]
        for row in results.metrics.to_dicts()
    ]
    return _aligned([head, *rows])


def _phases(results: Results) -> list[str]:
    head = ["phase", "electric", "sites", "fast_plugs", "night_plugs", "MW", "km_served", "cost"]
    rows = [
        [
            *(str(row["phase"]), stated_percent(row["electric_share"])),
            *(rough(row[name]) for name in (*head[2:5], "grid_mw")),
            *(percent(row["served_km_share"]), f"{row['currency']} {large(row['cost'])}"),
        ]
        for row in results.phases
    ]
    return _aligned([head, *rows]) if rows else []


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )
    return [*lines, ""]
