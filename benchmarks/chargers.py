"""Charging curves: Montoya's 120 instances, and their plans of 2018. Wang et al. (2025) report better ones."""

import pandas as pd
from defusedxml import ElementTree

import etaxi
from benchmarks.common import Bench, main, published
from benchmarks.published_sets import PublishedSet, show_plans, summaries
from etaxi.options import Options
from etaxi.studies.runs import Method, Run
from etaxi_core.formats.disk.text import read_bytes

_LAST_DIGIT = 60e-6
"""The published hours have six decimals, and our values are minutes."""
_CUSTOMERS_A_SECOND, _LEAST_SECONDS = 8, 3


def _values() -> pd.DataFrame:
    known = published("montoya")
    customers, minutes = known["instance"].str.extract(r"c(\d+)s")[0].astype(int), 60 * known["hours"]
    return known[["instance"]].assign(customers=customers, published=minutes, plan_value=minutes)


MONTOYA = PublishedSet("montoya", ".xml", _values(), _LAST_DIGIT, _LAST_DIGIT)


def published_plan(bench: Bench, instance: etaxi.Instance) -> etaxi.Plan:
    """The stops of the published plan. Its amounts of charge are left behind, as the checker works out the best."""
    path = bench.public("montoya") / "plans" / f"{instance.name}.xml"
    if not path.is_file():
        raise etaxi.InputError("is missing; data/README.md says what it holds", place=str(path))
    routes = ElementTree.fromstring(read_bytes(path)).iter("route")
    stops = ([node.attrib["id"] for node in route.iter("node")][1:-1] for route in routes)
    return etaxi.Plan(tuple(etaxi.Route(instance.vehicle_types[0].id, tuple(route)) for route in stops))


def montoya_plans(bench: Bench) -> None:
    show_plans(bench, MONTOYA.check_plans(bench, lambda instance: published_plan(bench, instance)))


def solve_montoya(bench: Bench, instances: PublishedSet) -> pd.DataFrame:
    rows = instances.rows(bench)
    rows["limit"] = [bench.seconds(max(n / _CUSTOMERS_A_SECOND, _LEAST_SECONDS)) for n in rows["customers"]]
    runs = [Run(instances.read(bench, row.instance), Method(Options("auto", row.limit))) for row in rows.itertuples()]
    return instances.judge(bench, rows, bench.run(runs))


def montoya(bench: Bench) -> None:
    bench.details(table := solve_montoya(bench, MONTOYA))
    limits = f"`auto` gets from {table['limit'].min():g} to {table['limit'].max():g} s on an instance."
    bench.show(limits, summaries(table, "customers"))


def montoya_proofs(bench: Bench) -> None:
    rows, seconds = MONTOYA.rows(bench, MONTOYA.values["customers"] <= 20), bench.seconds(60)
    records = bench.solve_all([MONTOYA.read(bench, name) for name in rows["instance"]], "bp", seconds)
    table = MONTOYA.judge(bench, rows, records)
    bench.details(table)
    figures = summaries(table, "customers").drop(columns="worst_gap_pct")
    proofs = table[table["status"] == "optimal"].astype({"customers": str})
    longest = proofs.groupby("customers")["seconds"].max().to_dict() | {"all": proofs["seconds"].max()}
    figures["longest_proof_seconds"] = figures["customers"].map(longest)
    bench.show(f"`bp` gets {seconds:g} s on each instance.", figures)


if __name__ == "__main__":
    main({"montoya-plans": montoya_plans, "montoya": montoya, "montoya-proofs": montoya_proofs})
