"""What the report says of the scenarios."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from hpmp.report.clock_words import large
from hpmp.report.naming import label
from hpmp.report.results import Results, headline_detour_km
from hpmp.scenarios.steady import NEARBY_KM
from hpmp.tables import read_csv
from hpmp.wording import amount, counted, percent

NEARLY_ALL = 0.9
UNSET = "null"


class Measure(NamedTuple):
    column: str
    title: str
    shown: Callable[[float], str]


_STATIONS = Measure("stations", "Stations", amount)
_OF_THE_CLOCK = (
    Measure("extra_share_median", "Extra time over diesel", percent),
    Measure("investment", "Investment", large),
)


class WhatIf:
    def __init__(self, results: Results, best: str) -> None:
        self._results, self._best = results, best
        self.keys = list(results.config["scenarios"])

    @classmethod
    def of(cls, results: Results, best: str) -> "WhatIf | None":
        return cls(results, best) if "scenarios.csv" in results.manifest["results"] else None

    @cached_property
    def rows(self) -> pl.DataFrame:
        """Each scenario's rows at the detour that its own report would lead with."""
        parts = []
        for own in self._table("scenarios.csv").partition_by(self.keys):
            planned_km = own.row(0, named=True).get("route_cover.detour_km")
            detour_km = headline_detour_km(
                own, float(planned_km or self._results.planned_detour_km)
            )
            parts.append(own.filter(detour_km=detour_km))
        if "scenario_schedules.csv" not in self._results.manifest["results"]:
            return pl.concat(parts)
        timed = self._table("scenario_schedules.csv").select(
            *self.keys,
            *("model", "grid_mw", "extra_share_median", "currency"),
            plugs=pl.col("fast_plugs") + pl.col("night_plugs"),
            investment="cost",
        )
        return pl.concat(parts).join(timed, [*self.keys, "model"], "left", maintain_order="left")

    @cached_property
    def count(self) -> int:
        return self.rows.select(self.keys).n_unique()

    def measures(self, key: str) -> tuple[Measure, Measure]:
        """A share and an amount. Held-out drivers are the fairer test, if all have some."""
        share = Measure("unseen_coverage", "Held-out drivers who finish", percent)
        if self.rows["unseen_coverage"].has_nulls():
            share = Measure("coverage", f"{self._results.who} finish", percent)
        is_timed = "investment" in self.rows.columns
        if (
            is_timed
            and not self._moved(key, (share, _STATIONS))
            and self._moved(key, _OF_THE_CLOCK)
        ):
            time, money = _OF_THE_CLOCK
            currencies = " or ".join(self.rows["currency"].drop_nulls().unique(maintain_order=True))
            return time, money._replace(title=f"{money.title} in {currencies}")
        return share, _STATIONS

    @cached_property
    def model(self) -> str:
        """The headline's, unless the scenarios leave its plan alone and change another."""
        varying = self._shares.filter(pl.col("share") < 1)["model"].unique(maintain_order=True)
        return self._best if self._best in varying or varying.is_empty() else varying[0]

    def by_value(self, key: str, measures: Sequence[Measure]) -> pl.DataFrame:
        """For each model and value: the median over the other keys, and the least and most."""
        figures = pl.col([measure.column for measure in measures])
        rows = self.rows.drop_nulls(measures[-1].column)  # a plan may have no schedule
        return rows.group_by("model", key, maintain_order=True).agg(
            figures.median(), figures.min().name.suffix("_low"), figures.max().name.suffix("_high")
        )

    def key_sentence(self, key: str) -> str:
        """Of the plan in view, or of the first that the key moves."""
        measures = self.measures(key)
        if not (moved := self._moved(key, measures)):
            return "No plan's median moves with it."
        model = self.model if self.model in moved else moved[0]
        first, *_, last = self.by_value(key, measures).filter(model=model).to_dicts()
        changes = (
            f"{title[0].lower()}{title[1:]} {shown(first[column])} to {shown(last[column])}"
            for column, title, shown in reversed(measures)
        )
        return f"{label(model)}, from {first[key]} to {last[key]}: {'; '.join(changes)}."

    def _moved(self, key: str, measures: Sequence[Measure]) -> list[str]:
        medians = pl.struct(measure.column for measure in measures)
        return (
            self.by_value(key, measures)
            .filter(medians.n_unique().over("model") > 1)["model"]
            .unique(maintain_order=True)
            .to_list()
        )

    @cached_property
    def steady(self) -> pl.DataFrame:
        """The stations in view that nearly every scenario builds, the busiest first."""
        loads = self._results.station_loads.filter(model=self.model)
        return (
            self._shares.filter(pl.col("model") == self.model, pl.col("scenarios") >= self._least)
            .join(loads.drop("model"), on="station_id", how="left", maintain_order="left")
            .sort(
                "scenarios",
                "charges_per_day",
                descending=True,
                nulls_last=True,
                maintain_order=True,
            )
        )

    @property
    def steady_sentence(self) -> str:
        own, name = self._shares.filter(model=self.model), label(self.model)
        if (own["share"] == 1).all():
            return f"{name} builds the same {counted(len(own), 'new station')} in every scenario."
        most = "all" if self._least == self.count else f"at least {self._least} of the"
        beside = own.filter((pl.col("share_nearby") * self.count).round() >= self._least)
        return (
            f"Of the {counted(len(own), 'station')} that {name} builds in some scenario, it builds "
            f"{len(self.steady):,} in {most} {self.count}. Counting a neighbour within "
            f"{amount(NEARBY_KM)} km as the same choice, that holds for {len(beside):,}."
        )

    def listed(self) -> list[dict[str, Any]]:
        return self.rows.filter(model=self.model).to_dicts()

    @property
    def _least(self) -> int:
        return math.ceil(round(NEARLY_ALL * self.count, 6))

    @cached_property
    def _shares(self) -> pl.DataFrame:
        return read_csv(self._results.folder / "scenario_stations.csv")

    def _table(self, name: str) -> pl.DataFrame:
        return read_csv(self._results.folder / name).with_columns(
            pl.col(self.keys).fill_null(UNSET)
        )
