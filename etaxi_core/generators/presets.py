"""`generate`, and the presets that have customers."""

import math
import random
from collections import Counter
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from etaxi_core.checker import check, route_is_feasible
from etaxi_core.errors import InputError, SolverError
from etaxi_core.generators.rides import draw_rides
from etaxi_core.instance import Customer, Depot, Instance, Physics, Station, VehicleType
from etaxi_core.instance import validation as valid
from etaxi_core.instance.sizes import check_nodes
from etaxi_core.plan import Plan, Route

_MOST_DRAWS = 1000
_MOST_PAPER_NODES = 1500


def generate(preset: str, customers: int, stations: int, seed: int = 0) -> Instance:
    """A random instance that has a plan, with this many `customers` (or rides) and `stations`.

    `preset` is "paper", "city" or "rides", which docs/model.md describes.
    """
    draw = PRESETS[valid.choice(preset, "preset", tuple(PRESETS))]
    customers, stations = valid.whole(customers, "customers"), valid.whole(stations, "stations")
    check_nodes(customers, 1 + stations, located=preset == "rides")
    name = f"{preset}-c{customers}-s{stations}-seed{valid.whole(seed, 'seed')}"
    stream = random.Random(name)
    for _ in range(_MOST_DRAWS):
        instance = draw(stream, name, customers, stations)
        if instance.rides or witness(instance) is not None:
            return instance
    raise InputError(f"none of {_MOST_DRAWS} draws had a plan; ask for more stations or fewer customers")


def _uniform(stream: random.Random, low: float, high: float, digits: int = 1) -> float:
    return round(low + (high - low) * stream.random(), digits)


def _paper(stream: random.Random, name: str, customers: int, stations: int) -> Instance:
    size = 1 + customers + stations
    if size > _MOST_PAPER_NODES:
        raise InputError(f"the paper preset has a speed for each pair, and so at most {_MOST_PAPER_NODES} nodes")

    def uniform(low: float, high: float) -> float:
        return _uniform(stream, low, high)

    def taxi(name: str, curb_weight: float) -> VehicleType:
        speed = np.zeros((size, size))
        speed[np.triu_indices(size)] = [uniform(20, 80) for _ in range(size * (size + 1) // 2)]
        return VehicleType(
            id=name,
            count=max(1, math.ceil(customers / 6)),
            payload=uniform(50, 90),
            battery=uniform(20, 50),
            speed=np.maximum(speed, speed.T),
            charge_time=1,
            revenue_per_km=uniform(4, 10),
            curb_weight=curb_weight,
            drag_coefficient=1,
            frontal_area=1.2,
        )

    def customer(number: int) -> Customer:
        return Customer(
            id=f"C{number + 1}",
            x=uniform(0, 100),
            y=uniform(0, 100),
            demand=uniform(10, 30),
            earliest=uniform(0, 60),
            latest=uniform(100, 800),
            service=uniform(0, 90),
        )

    return Instance(
        name=name,
        objective="paper",
        energy_price=1,
        tax_rate=0.2,
        physics=Physics(air_density=1),
        depot=Depot(id="D", x=50, y=50, latest=1200),
        customers=tuple(map(customer, range(customers))),
        stations=tuple(
            Station(id=f"S{n + 1}", x=uniform(0, 100), y=uniform(0, 100), max_visits=2) for n in range(stations)
        ),
        vehicle_types=(taxi("economy", 850), taxi("luxury", 900), taxi("van", 1500)),
    )


_CITY_FIELDS = "payload battery speed charge_time curb_weight drag_coefficient frontal_area"
_CITY_PRICES = "revenue_per_km cost_per_km fixed_cost"
_CITY_TAXIS = {
    "economy": (400, 16, 45, 1.2, 1400, 0.30, 2.2, 1.6, 0.20, 40),
    "luxury": (350, 24, 55, 0.6, 2200, 0.24, 2.4, 2.2, 0.45, 70),
    "van": (900, 28, 40, 1.2, 2500, 0.35, 3.6, 1.8, 0.35, 55),
}


def _city(stream: random.Random, name: str, customers: int, stations: int) -> Instance:
    def position() -> dict[str, Any]:
        return {"x": _uniform(stream, 0, 70, 2), "y": _uniform(stream, 0, 70, 2)}

    def customer(number: int) -> Customer:
        earliest = _uniform(stream, 420, 840, 0)
        return Customer(
            id=f"C{number + 1}",
            **position(),
            demand=_uniform(stream, 5, 60, 0),
            earliest=earliest,
            latest=earliest + _uniform(stream, 60, 180, 0),
            service=_uniform(stream, 3, 10, 0),
        )

    keys = f"{_CITY_FIELDS} {_CITY_PRICES}".split()
    counts = {"economy": 6, "luxury": 12, "van": 12}
    return Instance(
        name=name,
        objective="profit",
        energy_price=0.35,
        tax_rate=0.2,
        physics=Physics(rolling_resistance=0.012, acceleration=0.05),
        depot=Depot(id="D", x=35, y=35, earliest=360, latest=1140),
        customers=tuple(map(customer, range(customers))),
        stations=tuple(Station(id=f"S{n + 1}", **position(), service=3) for n in range(stations)),
        vehicle_types=tuple(
            VehicleType(
                id=kind,
                count=max(1, math.ceil(customers / counts[kind])),
                **dict[str, Any](zip(keys, row, strict=True)),
            )
            for kind, row in _CITY_TAXIS.items()
        ),
    )


def _rides(stream: random.Random, name: str, calls: int, stations: int) -> Instance:
    instance, plan = draw_rides(stream, name, calls, stations)
    if violations := check(instance, plan).violations:
        raise SolverError(f"the plan that the fleet of {name} was built for is invalid: {violations[0]}")
    return instance


PRESETS: dict[str, Callable[[random.Random, str, int, int], Instance]] = {
    "paper": _paper,
    "city": _city,
    "rides": _rides,
}


def witness(instance: Instance) -> Plan | None:
    """A plan by first fit, which looks at no cost. None means only that first fit failed. It serves no rides.

    By closing time, each customer joins the end of the first route that can take it, or else starts
    one. A station near it may go just before it, just after it, or both.
    """
    routes: list[tuple[str, list[str]]] = []
    visits: Counter[str] = Counter()
    spare = {taxi.id: taxi.count for taxi in instance.vehicle_types}
    room: list[float] = []
    for customer in sorted(instance.customers, key=lambda c: c.latest):
        free = [s.id for s in instance.stations if s.max_visits is None or visits[s.id] < s.max_visits]
        near = sorted(free, key=lambda station: instance.distance(customer.id, station))[:2]
        options: list[list[str]] = [[], *([station] for station in near)]
        additions = sorted(([*a, customer.id, *b] for a, b in product(options, options)), key=len)
        limits = {s.id: s.max_visits for s in instance.stations if s.id in near and s.max_visits is not None}
        additions = [add for add in additions if all(visits[s] + add.count(s) <= most for s, most in limits.items())]
        started = [n for n in range(len(routes)) if room[n] >= customer.demand][-12:]
        hosts = [(n, *routes[n]) for n in started] + [(-1, kind, []) for kind in spare if spare[kind] != 0]
        fits = (
            (n, kind, add)
            for add in additions
            for n, kind, stops in hosts
            if route_is_feasible(instance, kind, stops + add)
        )
        number, kind, addition = next(fits, (-1, "", []))
        if not addition:
            return None
        if number < 0:
            routes.append((kind, []))
            room.append(instance.vehicle_types[instance.type_index[kind]].payload)
            spare[kind] = None if (left := spare[kind]) is None else left - 1
        routes[number][1].extend(addition)
        room[number] -= customer.demand
        visits.update(addition)
    plan = Plan(tuple(Route(kind, tuple(stops)) for kind, stops in routes))
    return plan if check(instance, plan).valid else None
