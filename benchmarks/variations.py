"""Does the default method stay as good when an instance changes a little?

Each variation is set beside a *witness*: a plan that etaxi found for a plainer or stricter instance, and that is valid
for the variation too. The loss is how far the variation's own plan ends behind its witness.
"""

import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import pandas as pd

import etaxi
from benchmarks.common import Bench, main
from benchmarks.published_sets import only
from etaxi_core.network.layers import distance_matrix
from etaxi_core.objectives import OBJECTIVES

Solve = Callable[..., etaxi.Result]

_CALLS = {"rides-300": 300, "rides-2400": 2400, "rides-10000": 10_000}
_FILES = {
    "r108": ("schneider", "r108_21.txt"),
    "X-n303": ("vrplib", "X-n303-k21.vrp"),
    "X-n1001": ("vrplib", "X-n1001-k43.vrp"),
    "evrp-459": ("evrp", "X-n459-k26.evrp"),
}
_CALLS_A_TAXI = 70
_CAB = {"id": "cab", "seats": 4, "payload": 400, "battery": 50, "reserve": 5, "consumption": 0.16, "charge_time": 1.2}
_NOISE = "another seed"
_FAR, _DEAR = 1e6, 1000.0


class Variation(NamedTuple):
    """`witness` is its witness's objective, and `options` go to `solve`."""

    name: str
    instance: etaxi.Instance
    witness: float
    options: Mapping[str, Any] = MappingProxyType({})


def manhattan(folder: Path, count: int) -> etaxi.Instance:
    """A sample of the day's calls, and twice the taxis that the plain instance uses."""
    names = ["id", "pickup_lat", "pickup_lon", "dropoff_lat", "dropoff_lon", "time"]
    calls = pd.read_csv(folder / "nyc_20k.csv").iloc[:, : len(names)].set_axis(names, axis=1)
    calls = calls[calls["dropoff_lon"].between(-74.02, -73.965) & calls["dropoff_lat"].between(40.71, 40.79)]
    taxis = pd.read_csv(folder / "nyc_200.csv")[["lat", "lon"]]
    with warnings.catch_warnings(action="ignore"):
        return etaxi.from_city(
            calls.sample(count, random_state=0).sort_values("id"),
            taxis.sample(2 * max(2, count // _CALLS_A_TAXI), replace=True, random_state=0),
            pd.read_csv(folder / "nyc_stations.csv").query("charger_id == 'DCFC'")[["lat", "lon"]],
            roads=etaxi.read_roads(folder / "manhattan_network.json"),
            vehicle_types=_CAB | {"cost_per_km": 0.2},
            every_call={"max_wait": 5, "service": 0.5},
            every_taxi={"start_charge": 15},
            every_charger={"service": 2},
            fare=lambda km, minutes: max(5, 2.2 + 1.6 * km),
            energy_price=0.2,
            recharge="partial",
            far_km=5,
        )


def _each(instance: etaxi.Instance, part: str, named: str | None = None, **changes: Any) -> etaxi.Instance:
    """With all of a list changed, or only the one that is `named`."""
    items = [replace(item, **changes) if named in (None, item.id) else item for item in getattr(instance, part)]
    return instance.replace(**{part: items})


def _halved(large: etaxi.Instance) -> etaxi.Instance:
    return large.replace(taxis=(large.taxis or ())[: len(large.shifts) // 2])


def _all_served(instance: etaxi.Instance, result: etaxi.Result) -> etaxi.Instance:
    """With only the rides that the result serves, and each of them compulsory."""
    refused = set(result.refused)
    return instance.replace(rides=[replace(ride, optional=False) for ride in instance.rides if ride.id not in refused])


def _witnessed(name: str, instance: etaxi.Instance, witness: etaxi.Result, **options: Any) -> Variation:
    verdict = etaxi.check(instance, witness.routes)
    if not verdict.valid:
        sys.exit(f"error: the witness of {name!r} is not valid: {verdict.violations[0]}")
    return Variation(name, instance, verdict.objective, options)


def of_rides(large: etaxi.Instance, solve: Solve) -> Iterator[Variation]:
    usual = solve(plain := _halved(large))
    taxis = plain.taxis or ()
    served = (compulsory := _all_served(large, usual)).rides
    dear = _each(large, "vehicle_types", fixed_cost=0.25 * (usual.objective or 0) / len(taxis))

    def varied(name: str, instance: etaxi.Instance, witness: etaxi.Result = usual, **options: Any) -> Variation:
        return _witnessed(name, instance, witness, **options)

    yield varied(_NOISE, plain, seed=1)
    yield varied("one ride compulsory", _each(plain, "rides", served[0].id, optional=False))
    yield varied("one ride shared", _each(plain, "rides", served[0].id, shared=True))
    yield varied("all shared", _each(plain, "rides", shared=True))
    yield varied("all compulsory", compulsory)
    yield varied("visits that never bind", _each(plain, "stations", max_visits=10_000))
    yield varied("a start of one ride", plain, start=[etaxi.Route(taxis[0].type, (served[-1].id,) * 2, taxis[0].id)])
    yield varied("a daily cost", dear)
    yield varied("a daily cost, all shared", _each(dear, "rides", shared=True))
    ending = partial(_each, plain, "taxis", start_charge=40)
    yield varied("end as charged as at the start", ending(end_charge=40), solve(ending(end_charge=41)))
    fast = partial(_each, plain, "vehicle_types", charge_time=0.6)
    tapering = _each(fast(curves={"dc": [(0, 0), (40, 24), (45, 34), (50, 74)]}), "stations", charger="dc")
    yield varied("a tapering curve", tapering, solve(fast(battery=40)))


def of_customers(plain: etaxi.Instance, solve: Solve) -> Iterator[Variation]:
    """The same problem, said in other ways."""
    (kind,), witness = plain.vehicle_types, solve(plain).objective
    if witness is None:
        sys.exit(f"error: there is no plan for {plain.name}, so no witness")
    fleet = [etaxi.Taxi(id="cab", type=kind.id, count=kind.count or len(plain.customers))]
    optional = _each(plain, "customers", plain.customers[0].id, optional=True, refusal_cost=witness)
    yield Variation(_NOISE, plain, witness, {"seed": 1})
    yield Variation("distances as a matrix", plain.replace(distances=distance_matrix(plain), rounding="none"), witness)
    yield Variation("taxis listed", plain.replace(taxis=fleet), witness)
    yield Variation("one customer optional", optional, witness)


def of_either(instance: etaxi.Instance, solve: Solve) -> Iterator[Variation]:
    return (of_rides if instance.rides else of_customers)(instance, solve)


def with_idle_keys(given: etaxi.Instance, solve: Solve) -> Iterator[Variation]:
    """Each key is there, but no good plan feels it. A km costs 1 under `cost`, since prices need money."""
    plain = _halved(given) if given.rides else _each(given.with_rules("cost"), "vehicle_types", cost_per_km=1)
    requests, (kind,) = f"{plain.request_kind}s", plain.vehicle_types
    varied = partial(_witnessed, witness=solve(plain))

    def due_at_the_end(stop: Any) -> Any:
        return replace(stop, due=min(stop.latest, _FAR), late_cost=1)

    due = [replace(ride, dropoff=due_at_the_end(ride.dropoff)) for ride in plain.rides]
    yield varied(_NOISE, plain, seed=1)
    yield varied("types", _each(plain, requests, types=[kind.id]))
    yield varied("volume", _each(_each(plain, requests, volume=1), "vehicle_types", max_volume=_FAR))
    yield varied("late_cost", plain.replace(**{requests: due or list(map(due_at_the_end, plain.customers))}))
    yield varied("max_duration", _each(plain, "vehicle_types", max_duration=_FAR))
    yield varied("fuel_per_kwh", _each(plain.replace(fuel_price=_DEAR), "vehicle_types", fuel_per_kwh=0.38))
    yield varied("co2_price", plain.replace(co2_price=1, physics=replace(plain.physics, co2_per_kwh=0)))
    worse: dict[str, dict[str, Any]] = {
        "price": {"price": _DEAR},
        "fee": {"fee": _DEAR},
        "swap": {"swap": True, "service": _FAR},
    }
    for key, changes in worse.items() if plain.stations else ():
        twin = replace(plain.stations[0], id="twin", **changes)
        yield varied(key, plain.replace(stations=[*plain.stations, twin]))
    if plain.stations:
        yield varied("plugs", _each(plain, "stations", plugs=10_000))
        yield varied("tariff", _each(plain, "stations", price=[(0, plain.energy_price)]))


Variations = Callable[[etaxi.Instance, Solve], Iterator[Variation]]


def _losses(bench: Bench, name: str, vary: Variations, solve: Solve) -> Iterator[dict[str, Any]]:
    """No plan is a loss of 100%."""
    if name in _CALLS:
        given = manhattan(bench.public("manhattan"), _CALLS[name])
    else:
        folder, file = _FILES[name]
        given = etaxi.read(bench.public(folder) / file).with_rules("distance")
    for variation, instance, witness, options in vary(given, solve):
        own, sign = solve(instance, **options).objective, 1 if OBJECTIVES[instance.objective].maximise else -1
        loss = 100.0 if own is None else 100 * sign * (witness - own) / abs(witness)
        print(f"{name:12} {variation:32} {loss:z7.2f}", file=sys.stderr, flush=True)
        yield {"requests": f"{instance.request_kind}s", "instance": name, "variation": variation, "loss_pct": loss}


def losses(vary: Variations, bench: Bench) -> None:
    solve = partial(etaxi.solve, time_limit=bench.seconds(10))
    table = pd.DataFrame(row for name in only(bench, [*_CALLS, *_FILES]) for row in _losses(bench, name, vary, solve))
    bench.details(table)
    rows = []
    for requests, runs in table.groupby("requests", sort=False):
        is_noise = runs["variation"] == _NOISE
        losses = runs.loc[~is_noise, "loss_pct"].clip(lower=0)
        row = {"requests": requests, "variations": len(losses), "mean_loss_pct": losses.mean()}
        rows.append(row | {"worst_loss_pct": losses.max(), "noise_pct": runs.loc[is_noise, "loss_pct"].abs().mean()})
    bench.show(f"`auto` gets {bench.seconds(10):g} s for each solve.", pd.DataFrame(rows))


def fewest_taxis(bench: Bench) -> None:
    """The rides that one plan serves become compulsory, so its number of taxis is known to be enough."""
    solve, rows = partial(etaxi.solve, time_limit=bench.seconds(10)), []
    for name in only(bench, _CALLS):
        large = manhattan(bench.public("manhattan"), _CALLS[name])
        usual = solve(_halved(large))
        instance = _all_served(large, usual).with_rules("vehicles-then-distance")
        row = {"rides": len(instance.rides), "on_offer": len(large.shifts), "witness": usual.vehicles}
        shared = _each(instance, "rides", shared=True)
        rows.append(row | {"taxis": solve(instance).vehicles, "if_shared": solve(shared).vehicles})
    bench.show(pd.DataFrame(rows))


if __name__ == "__main__":
    main(
        {
            "variations": partial(losses, of_either),
            "idle-keys": partial(losses, with_idle_keys),
            "fewest-taxis": fewest_taxis,
        }
    )
