"""How a checked plan serves its rides, and how it uses its taxis and the stations."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from etaxi_core.checker.fares import fare
from etaxi_core.checker.plugs import calls_by_station, plugs_in_use, queue
from etaxi_core.checker.schedule import Visit
from etaxi_core.checker.tracks import charging_begins
from etaxi_core.instance import Customer, Instance, Node, Ride
from etaxi_core.limits import TOLERANCE
from etaxi_core.objectives import Totals
from etaxi_core.plan import Plan

if TYPE_CHECKING:
    import pandas as pd

_PERCENTILE = 95


class Checked(Protocol):
    """What is read of a verdict. `Verdict` is not named here, as it imports this module."""

    @property
    def instance(self) -> Instance: ...
    @property
    def plan(self) -> Plan: ...
    @property
    def schedules(self) -> tuple[tuple[Visit, ...], ...]: ...
    @property
    def totals(self) -> Totals: ...


class RideRow(NamedTuple):
    """What became of one ride. `status` is "served", "refused" or, in an invalid plan, "unserved".

    `pickup` and `dropoff` are when each service starts. Where the instance has no `taxis`, `taxi` is the type's id.
    """

    ride: str
    status: str
    route: int | None = None
    taxi: str | None = None
    pickup: float | None = None
    dropoff: float | None = None
    wait: float | None = None
    ride_time: float | None = None
    detour: float | None = None
    fare: float | None = None
    minutes_late: float | None = None


class StationRow(NamedTuple):
    """How one station is used. Where stations have plugs, `most_at_once` counts the taxis that hold one."""

    station: str
    visits: int
    kwh: float
    charge_minutes: float
    most_at_once: int
    paid: float
    plugs: int | None
    waits: int
    plug_wait: float
    longest_queue: int


def ride_rows(checked: Checked) -> list[RideRow]:
    """A row for each ride, in the instance's order. A ride that is served twice counts the first time."""
    instance, rows = checked.instance, {name: RideRow(name, "refused") for name in checked.plan.refused}
    for number, (route, visits) in enumerate(zip(checked.plan.routes, checked.schedules, strict=True), start=1):
        kind, pickups = instance.vehicle_types[instance.type_index[route.vehicle_type]], {}
        for visit in visits:
            if visit.kind == "pickup":
                pickups[visit.stop] = visit
            elif visit.kind == "dropoff" and visit.stop not in rows:
                ride, pickup = instance.rides[instance.ride_index[visit.stop]], pickups[visit.stop]
                wait = None if is_booked_by_arrival(instance, ride) else pickup.start - ride.pickup.earliest
                times = pickup.start, visit.start, wait, visit.ride_time, visit.detour
                others = fare(instance, kind, ride.id), pickup.minutes_late + visit.minutes_late
                rows[ride.id] = RideRow(ride.id, "served", number, route.taxi or kind.id, *times, *others)
    return [rows.get(ride.id) or RideRow(ride.id, "unserved") for ride in instance.rides]


def requested_time(instance: Instance, request: Customer | Ride) -> float | None:
    """When its window opens, or when a ride that is booked by its arrival must be there. None if it has no window."""
    if isinstance(request, Ride) and is_booked_by_arrival(instance, request):
        end = request.dropoff
        return end.latest if end.latest < instance.depot.latest else end.earliest
    first = request.pickup if isinstance(request, Ride) else request
    return first.earliest if has_own_window(instance, first) else None


def is_booked_by_arrival(instance: Instance, ride: Ride) -> bool:
    """Whether only its drop-off has a window. No one then stands waiting from the start of the day."""
    return not has_own_window(instance, ride.pickup) and has_own_window(instance, ride.dropoff)


def has_own_window(instance: Instance, node: Node) -> bool:
    """Whether the node's window is narrower than the depot's day."""
    return node.earliest > instance.depot.earliest or node.latest < instance.depot.latest


def fleet_figures(checked: Checked) -> dict[str, float | None]:
    """The figures of `Verdict.fleet_figures`."""
    instance, km = checked.instance, checked.totals.km
    visits = [visit for schedule in checked.schedules for visit in schedule]
    served = {visit.stop for visit in visits if visit.kind in ("customer", "dropoff")}
    waits = [row.wait for row in ride_rows(checked) if row.wait is not None]
    passenger_km = sum(a.passengers * b.km for schedule in checked.schedules for a, b in pairwise(schedule))
    return {
        "share_served": len(served) / len(instance.requests) if instance.requests else None,
        "mean_wait": math.fsum(waits) / len(waits) if waits else None,
        "p95_wait": float(np.percentile(waits, _PERCENTILE)) if waits else None,
        "share_empty_km": checked.totals.empty_km / km if km else None,
        "occupancy": passenger_km / km if km and instance.rides else None,
        "charging_hours": math.fsum(visit.charge_minutes for visit in visits) / 60,
        **({"queueing_hours": math.fsum(visit.plug_wait for visit in visits) / 60} if checked.plan.simulated else {}),
    }


def fleet_facts(checked: Checked) -> list[tuple[str, str]]:
    """The fleet's figures in two lines, each as a label and a text."""
    figures = fleet_figures(checked)

    def line(**forms: str) -> str:
        return ", ".join(form.format(figures[key]) for key, form in forms.items() if figures[key] is not None)

    waits = {"mean_wait": "mean wait {:.1f} min", "p95_wait": "95th percentile {:.1f} min"}
    use = {"share_empty_km": "{:.1%} of km empty", "occupancy": "occupancy {:.2f}"}
    return [
        ("service", line(share_served="{:.1%} served", **waits)),
        ("usage", line(**use, charging_hours="{:.2f} h of charging")),
    ]


def station_rows(checked: Checked) -> list[StationRow]:
    """A row for each station, in the instance's order."""
    instance, calls, rows = checked.instance, calls_by_station(checked.schedules), []
    for station in instance.stations:
        own = [visit for _, visit in calls[station.id]]
        kwh, minutes = math.fsum(visit.charged for visit in own), math.fsum(visit.charge_minutes for visit in own)
        energy = instance.physics.charge_factor * math.fsum(visit.price * visit.charged for visit in own)
        paid = energy + station.fee * len(own)
        most = _highest(plugs_in_use(calls[station.id])) if instance.uses("plugs") else _most_at_once(own)
        waits = [visit.plug_wait for visit in own if visit.plug_wait]
        waiting = len(waits), math.fsum(waits), _highest(queue(station, calls[station.id]))
        rows.append(StationRow(station.id, len(own), kwh, minutes, most, paid, station.plugs, *waiting))
    return rows


def has_bills(instance: Instance) -> bool:
    """Whether what is paid at each station is shown."""
    return instance.uses("price", "fee") or (instance.uses("plugs") and instance.energy_price > 0)


def station_columns(instance: Instance) -> list[str]:
    """The fields of a `StationRow` that say something about this instance."""
    *always, paid, plugs, waits, minutes, longest = StationRow._fields
    return [*always, *[paid] * has_bills(instance), *[plugs, waits, minutes, longest] * instance.uses("plugs")]


def _highest(counts: Iterable[tuple[float, int]]) -> int:
    return max((count for _, count in counts), default=0)


def _most_at_once(visits: Iterable[Visit]) -> int:
    """A taxi that plugs in as another leaves takes its place. A charge that takes no time counts for an instant."""
    changes = []
    for visit in (visit for visit in visits if visit.charged > TOLERANCE):
        begins = charging_begins(visit)
        changes += [(begins, 1), (max(visit.finish - TOLERANCE, math.nextafter(begins, math.inf)), -1)]
    return max(accumulate(change for _, change in sorted(changes)), default=0)


def ride_frame(instance: Instance, rows: Sequence[RideRow]) -> pd.DataFrame:
    """The table of `Verdict.ride_table`."""
    import pandas as pd

    kinds = {"route": "Int64"} | dict.fromkeys(RideRow._fields[RideRow._fields.index("pickup") :], "float")
    table = pd.DataFrame(rows, columns=RideRow._fields).astype(kinds)
    for key in ("pickup", "dropoff") if instance.clock else ():
        table[f"{key}_time"] = [None if math.isnan(minutes) else instance.time_text(minutes) for minutes in table[key]]
    return table if instance.uses("due") else table.drop(columns="minutes_late")


def station_frame(instance: Instance, rows: Sequence[StationRow]) -> pd.DataFrame:
    """The table of `Verdict.station_table`."""
    import pandas as pd

    return pd.DataFrame(rows, columns=StationRow._fields).astype({"plugs": "Int64"})[station_columns(instance)]
