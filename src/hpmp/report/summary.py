"""The answer in words, for the terminal and the top of the report."""

from hpmp.intervals import wilson_interval
from hpmp.report.choice import Choice, Row, choose, headline_choice, is_affordable, merit, plan_rows
from hpmp.report.clock_words import clock_sentences, scheduled_row
from hpmp.report.credits import credit_lines
from hpmp.report.lost_flows import loss_sentences
from hpmp.report.naming import CEILING, label
from hpmp.report.results import Results
from hpmp.report.route_trust import trust_sentences
from hpmp.report.what_if import WhatIf
from hpmp.wording import amount, counted, listed, percent

_MEASURES = {
    "unseen_coverage": "unseen coverage",
    "coverage": "coverage",
    "electric_km_share": "share of electric km",
}
_TELLING_WIDTH = 0.1  # of an interval
_DRIVING_KEYS = "start_charge", "end_charge", "max_extra"


def answer(results: Results) -> list[str]:
    """A few sentences, the weightiest first."""
    choice = headline_choice(results)
    best = choice.row
    (ceiling,) = (row for row in results.headline_rows if row["model"] == CEILING)
    sentences = [
        _plan_sentence(results, best),
        _driving_sentence(results) if results.has_flows else _unseen_sentence(results, best),
        _ground_sentence(results, choice),
        _rival_sentence(results, best),
    ]
    if ceiling["best_coverage"] < 1:
        most_are_stranded = max(best["best_coverage"], ceiling["best_coverage"]) < 0.5
        place = 0 if most_are_stranded else len(sentences)
        sentences.insert(place, _limit_sentence(results, best, ceiling))
        sentences.append(_gaps_sentence(results))
    if not choice.among:
        sentences.insert(0, f"No plan is within the budget of {amount(results.budget)}.")
    return list(filter(None, sentences))


def _built(row: Row, noun: str = "station") -> str:
    existing = row["existing_stations"]
    return counted(row["stations"] - existing, f"new {noun}" if existing else noun)


def _is_given(results: Results, row: Row) -> bool:
    return row["model"] not in results.config["models"]


def _plan_sentence(results: Results, best: Row) -> str:
    existing, vehicle = best["existing_stations"], results.config["vehicle"]
    rest_hours = None if results.has_flows else vehicle["rest_charge_hours"]
    detour = f"leaving the route by at most {amount(results.detour_km)} km to charge"
    return (
        f"With the {_built(best)} of the {label(best['model'])} plan"
        + (f" and {counted(existing, 'existing charger')}" if existing else "")
        + f", {percent(best['coverage'])} of {results.many(best['drivers'])} finish their "
        f"routes on a {amount(vehicle['range_km'])} km battery"
        + (f" that also refills at every stop of over {amount(rest_hours)} h" if rest_hours else "")
        + f", {detour if results.detour_km else 'charging only on the route'}."
    )


def _driving_sentence(results: Results) -> str:
    flows = results.config["flows"]
    start, end, extra = (f"{amount(100 * flows[key])}%" for key in _DRIVING_KEYS)
    path = (
        f"a path up to {extra} longer than the shortest"
        if flows["max_extra"]
        else "the shortest path"
    )
    return f"They start with {start} of it, must arrive with {end}, and take {path}."


def _unseen_sentence(results: Results, best: Row) -> str:
    if not best["unseen_drivers"]:
        return "No driver is held out, so nothing shows how other drivers would fare."
    share, drivers = best["unseen_coverage"], counted(best["unseen_drivers"], "held-out driver")
    low, high = wilson_interval(share, best["unseen_drivers"])
    sure = f"(95% interval: {percent(low)} to {percent(high)})"
    folds = results.config["evaluation"].get("folds")
    if _is_given(results, best):
        sentence = f"As it stands, it serves {percent(share)} of the {drivers} {sure}."
    elif folds:
        sentence = f"Made again without each of {folds} groups in turn, it serves {percent(share)} "
        sentence += f"of the {drivers} {sure}."
    else:
        sentence = f"Made again without the {drivers}, it serves {percent(share)} of them {sure}."
    if high - low <= _TELLING_WIDTH:
        return sentence
    cure = "" if folds else "; evaluation.folds would hold out every driver in turn"
    return f"{sentence} The fleet is too small to tell how new drivers would fare{cure}."


def _ground_sentence(results: Results, choice: Choice) -> str | None:
    budget = results.budget
    if not choice.among:
        return f"It is the cheapest, at a cost of {amount(choice.row['cost'])}."
    within = "" if budget is None else f" within the budget of {amount(budget)}"
    if not choice.measures:
        return f"It is the only plan{within}." if within else None
    *level, decider = choice.measures
    ground = "is the cheapest" if decider == "cost" else f"has the highest {_MEASURES[decider]}"
    if level:
        ground += f" of those at or near the best {listed([_MEASURES[name] for name in level])}"
    return f"Of the {choice.among} plans{within}, it {ground}."


def _rival_sentence(results: Results, best: Row) -> str | None:
    """The plan that serves most if that is another; or else the best way to spend less."""
    others = [row for row in plan_rows(results) if row["model"] != best["model"]]
    if not others:
        return None
    rival = max(others, key=merit)
    if merit(rival)[:2] <= merit(best)[:2]:
        rival = choose([row for row in others if row["cost"] < best["cost"]] or others).row
    over = "" if is_affordable(rival, results.budget) else ", over the budget,"
    sentence = f"{label(rival['model'])} builds {_built(rival)}{over}"
    sentence += f" for {percent(rival['coverage'])} of {results.nouns}"
    if rival["unseen_drivers"]:
        sentence += f" and {percent(rival['unseen_coverage'])} of the held-out"
        lead = round((rival["unseen_coverage"] - best["unseen_coverage"]) * best["unseen_drivers"])
        if lead > 0 and not over:  # or it would have been picked
            sentence += f", a lead of {counted(lead, 'driver')} that may be chance"
    return f"{sentence}."


def _limit_sentence(results: Results, best: Row, ceiling: Row) -> str:
    most, plan = ceiling["best_coverage"], f"the {label(best['model'])} plan"
    has_candidates = ceiling["stations"] > ceiling["existing_stations"]
    limit = (
        f"Even with all {_built(ceiling, 'candidate')} built"
        if has_candidates
        else "With no candidate to build"
    ) + f", at most {percent(most)} of {results.nouns} finish"
    short = round((most - best["coverage"]) * best["drivers"], 6 if results.has_flows else 0)
    builds_elsewhere = best["model"] in results.config["inputs"]["plans"] or (
        best["model"] == results.staged_model and results.has_new_sites
    )
    if short < 0:
        return f"{limit}; {plan} does better by building at other sites."
    if short > 0:
        unless = " unless stops are planned perfectly" if best["best_coverage"] >= most else ""
        return f"{limit}; {plan} falls {results.many(short)} short of that{unless}."
    if builds_elsewhere or best["model"] == CEILING:
        return f"{limit}."
    if merit(best)[0] < merit(ceiling)[0]:
        return (
            f"{limit}: there the candidates are the limit, but they could serve "
            f"{percent(ceiling['unseen_coverage'])} of the held-out."
        )
    return f"{limit}: the candidates are the limit, not the model."


def _gaps_sentence(results: Results) -> str | None:
    if not results.gaps:
        return None
    km = results.planned_detour_km
    detour = "" if km == results.detour_km else f" with detours up to {amount(km)} km"
    return f"The candidates leave {counted(len(results.gaps), 'gap')}{detour}."


def synthetic_notice(results: Results) -> str | None:
    nouns = {"roads": "roads", "stations": "stations", "records": "drivers", "flows": "flows"}
    made = [nouns[key] for key in results.manifest["synthetic"]]
    if not made:
        return None
    return f"Synthetic data: the {listed(made)} are generated. Do not build from these figures."


def source_sentences(results: Results) -> list[str]:
    """How far the trips stand for the data that was given."""
    counts = results.manifest["counts"]
    return (
        loss_sentences(counts["flows"]) if results.has_flows else trust_sentences(counts["routes"])
    )


def terminal_text(results: Results) -> str:
    head = ["model", "detour_km", "stations", "cost", "coverage", "best", "electric_km", "unseen"]
    shares = ["coverage", "best_coverage", "electric_km_share", "unseen_coverage"]
    rows = [head] + [
        [
            row["model"],
            *(amount(row[name]) for name in head[1:4]),
            *(percent(row[name]) for name in shares),
        ]
        for row in results.metrics.to_dicts()
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    ]
    report = results.folder / "report.html"
    closing = [
        synthetic_notice(results),
        *credit_lines(results.manifest),
        f"Report: {report}" if report.exists() else None,
    ]
    best = headline_choice(results).row["model"]
    timed = scheduled_row(results, best)
    words = [*answer(results), *(clock_sentences(results, timed) if timed else [])]
    if what_if := WhatIf.of(results, best):
        words += [f"With {key}: {what_if.key_sentence(key)}" for key in what_if.keys]
        words.append(what_if.steady_sentence)
    return "\n".join([*lines, "", *words, *source_sentences(results), *filter(None, closing)])
