"""Plugs and tariffs: Bruglieri's central station, Montoya's instances with few plugs, and the Manhattan day."""

import os
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

import etaxi
from benchmarks import manhattan
from benchmarks.chargers import MONTOYA, solve_montoya
from benchmarks.common import Bench, in_own_process, main, peak_mb, published
from benchmarks.published_sets import PublishedSet, only, summaries

_ONE_IN = 5
"""Of Montoya's instances, unless ONLY picks them."""
_SITE_PLUGS = {"no-limit": None, "three-plugs": 3}
_DEAR_EVENING = ((0, 0.2), (16 * 60, 0.6), (22 * 60, 0.2))


def central(bench: Bench) -> None:
    known = published("central").rename(columns={"distance": "published"})
    known = known.assign(plan_value=float("nan"), set=known["instance"].str.partition("_")[0])
    instances, seconds = PublishedSet("central", ".txt", known, 0.01, 0.01), bench.seconds(30)
    rows = instances.rows(bench)
    records = bench.solve_all([instances.read(bench, name) for name in rows["instance"]], "auto", seconds)
    bench.details(table := instances.judge(bench, rows, records))
    doubts = [
        f" {row.instance} is left out, as its published {row.published:.2f} is doubtful. Ours is {row.objective:.2f}."
        for row in table[table["note"].notna()].itertuples()
    ]
    bench.show(
        f"`auto` gets {seconds:g} s on each instance.{''.join(doubts)}", summaries(table[table["note"].isna()], "set")
    )


@dataclass(frozen=True)
class _WithPlugs(PublishedSet):
    plugs: int | None
    keeps_plans = False

    def read(self, bench: Bench, name: str) -> etaxi.Instance:
        """A `max_duration` of the whole day lets a route leave later, and not count the wait."""
        instance = super().read(bench, name)
        if self.plugs is None:
            return instance
        types = [replace(kind, max_duration=instance.depot.latest) for kind in instance.vehicle_types]
        return _at_each_station(instance, plugs=self.plugs).replace(vehicle_types=types)


def _at_each_station(instance: etaxi.Instance, **changes: Any) -> etaxi.Instance:
    return instance.replace(stations=[replace(station, **changes) for station in instance.stations])


def montoya_plugs(bench: Bench) -> None:
    if not (path := bench.public("montoya") / "plugs.csv").is_file():
        raise etaxi.InputError("is missing; data/README.md says what it holds", place=str(path))
    known = MONTOYA.values.merge(pd.read_csv(path)).sort_values(["customers", "instance"], ignore_index=True)
    known, tables = known if os.environ.get("ONLY") else known[::_ONE_IN], []
    for plugs, column in ((None, ""), (2, "best_plan_fits_2_plugs"), (1, "best_plan_fits_1_plug")):
        values = known[list(MONTOYA.values)].assign(fits=known[column] == "yes" if column else True)
        # A published plan that does not fit refutes no bound.
        values["plan_value"] = values["plan_value"].where(values["fits"])
        instances = _WithPlugs(**vars(MONTOYA) | {"values": values}, plugs=plugs)
        tables.append(solve_montoya(bench, instances).assign(plugs=plugs or "no limit"))
    bench.details(pd.concat(tables))
    free, *limited = tables
    bench.show(f"These are {len(free)} of the instances.", pd.DataFrame([_beside(table, free) for table in limited]))


def _beside(table: pd.DataFrame, free: pd.DataFrame) -> dict[str, Any]:
    fitting, rest = table[table["fits"]], table[~table["fits"]]
    return {
        "plugs": table["plugs"].iloc[0],
        "plan_fits": len(fitting),
        "our_plans": fitting["objective"].count(),
        "mean_gap_pct": fitting["gap_pct"].mean(),
        "gap_with_no_limit_pct": free.loc[table["fits"], "gap_pct"].mean(),
        "the_rest": len(rest),
        "with_a_plan": rest["objective"].count(),
        "proven_to_have_none": (rest["status"] == "infeasible").sum(),
    }


def balanced_day(folder: Path, **station: Any) -> etaxi.Instance:
    """The Manhattan day, where each taxi ends with the charge that it began with."""
    day = manhattan.day(folder)
    taxis = [replace(taxi, end_charge=taxi.start_charge or 0.0) for taxi in day.taxis or ()]
    return _at_each_station(day.replace(taxis=taxis), **station)


def _solved_day(folder: Path, seconds: float, page: Path, station: dict[str, Any]) -> dict[str, Any]:
    result = etaxi.solve(instance := balanced_day(folder, **station), time_limit=seconds)
    peak = peak_mb()
    if result.plan is None:
        sys.exit(f"error: there is no plan for {page.stem}")
    etaxi.write_report(instance, result, page)
    at_tariff, sites = etaxi.check(_at_each_station(instance, price=_DEAR_EVENING), result), result.station_table()
    return {
        "served": len(instance.rides) - len(result.refused),
        "profit": result.objective,
        "at_the_tariff": at_tariff.objective,
        "most_at_once": sites["most_at_once"].max(),
        "waits": sites["waits"].sum() if "waits" in sites else 0,
        "seconds": result.seconds,
        "peak_MB": peak,
    }


def _day(bench: Bench, name: str, **station: Any) -> dict[str, Any]:
    page = bench.folder / f"{name}.html"
    return in_own_process(_solved_day, bench.public("manhattan"), bench.seconds(120), page, station)


def manhattan_plugs(bench: Bench) -> None:
    table = pd.DataFrame([{"sites": name} | _day(bench, name, plugs=plugs) for name, plugs in _SITE_PLUGS.items()])
    table.insert(3, "loss_pct", 100 * (1 - table["profit"] / table["profit"][0]))
    bench.show(table.drop(columns="at_the_tariff"))


def manhattan_tariff(bench: Bench) -> None:
    rows = []
    for name in only(bench, _SITE_PLUGS):
        flat = _day(bench, f"{name}-flat", plugs=_SITE_PLUGS[name])
        own = _day(bench, name, plugs=_SITE_PLUGS[name], price=_DEAR_EVENING)
        added, won = (day["profit"] - flat["at_the_tariff"] for day in (flat, own))
        row = {"sites": name, "flat_price": flat["profit"], "that_plan_at_the_tariff": flat["at_the_tariff"]}
        rows.append(row | {"plan_for_the_tariff": own["profit"], "won_back_pct": 100 * won / added if added else None})
    bench.show(pd.DataFrame(rows))


if __name__ == "__main__":
    main(
        {
            "central": central,
            "montoya-plugs": montoya_plugs,
            "manhattan-plugs": manhattan_plugs,
            "manhattan-tariff": manhattan_tariff,
        }
    )
