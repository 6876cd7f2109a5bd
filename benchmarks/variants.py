"""Public sets beside the classic ones: booked trips, mixed fleets, prizes, several depots and allowed types."""

from functools import partial

import pandas as pd

from benchmarks.common import Bench, main, published
from benchmarks.peers import solve_with_pyvrp
from benchmarks.published_sets import OURS, PublishedSet, solver_summaries
from etaxi_core.formats.foreign.evsp import FIXED_COST

_TRIPS = published("evsp").rename(columns={"vehicles": "their_vehicles", "seconds": "their_seconds"})
EVSP = PublishedSet("evsp", ".txt", _TRIPS.drop(columns="optimal"), last_digit=0.001, plan_digit=0.001)
_KINDS = {"X": "mixed fleets", "p": "prizes", "d": "depots", "t": "types"}


def _variants(kinds: list[str], digit: float) -> PublishedSet:
    """The mixed fleets' files have 100 times the published costs."""
    known = published("variants")
    known["set"] = known["instance"].str[0].map(_KINDS)
    cost = known.pop("cost") * known["set"].map(lambda kind: 100 if kind == "mixed fleets" else 1)
    known = known.assign(published=cost, plan_value=cost)
    return PublishedSet("variants", ".vrp", known[known["set"].isin(kinds)], digit, digit)


MIXED, DEPOTS = _variants(["mixed fleets", "prizes"], 1.0), _variants(["depots"], 0.01)
TYPES = _variants(["types"], 0.01)


def beside_pyvrp(bench: Bench, known: PublishedSet) -> None:
    table = known.beside_peers(bench, known.rows(bench), {"PyVRP": solve_with_pyvrp}, bench.seconds(30))
    summaries = {name: solver_summaries(runs) for name, runs in table.groupby("set")}
    bench.show(pd.concat(summaries, names=["set"]).reset_index("set"))


def evsp(bench: Bench, trips: int) -> None:
    rows, seconds = EVSP.rows(bench, EVSP.values["instance"].str.contains(f"_C{trips}_")), bench.seconds(60)
    days = [EVSP.read(bench, name) for name in rows["instance"]]
    # Our objective includes the km of the trips themselves.
    loaded = pd.Series(sum(day.distance(r.id, day.node_index[r.id] + 1) for r in day.rides) for day in days)
    rows["published"] = rows["plan_value"] = rows["cost"] + loaded
    table = EVSP.judge(bench, rows, bench.solve_all(days, OURS, seconds))
    empty_km = table["objective"] - loaded - FIXED_COST * table["vehicles"].astype(float)
    table["empty_gap_pct"] = 100 * (empty_km / (table["cost"] - FIXED_COST * table["their_vehicles"]) - 1)
    bench.details(table.drop(columns="plan_value"))
    bench.show(
        f"In {seconds:g} s each, `auto` proves {(table['status'] == 'optimal').sum()} of the {len(table)} days. "
        f"It uses {table['vehicles'].sum()} vehicles, and the published plans use {table['their_vehicles'].sum()}. "
        f"Its empty driving differs from theirs by {table['empty_gap_pct'].mean():+z.2f}% on average.",
        table[["instance", "status", "seconds", "their_seconds", "vehicles", "their_vehicles", "empty_gap_pct"]],
    )


if __name__ == "__main__":
    main(
        {
            "evsp": partial(evsp, trips=100),
            "evsp-large": partial(evsp, trips=500),
            "mixed": partial(beside_pyvrp, known=MIXED),
            "depots": partial(beside_pyvrp, known=DEPOTS),
            "types": partial(beside_pyvrp, known=TYPES),
        }
    )
