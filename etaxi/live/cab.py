"""One taxi's day: where it has been, where it is to go, and how it would then end its shift."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from etaxi_core.checker.schedule import Visit
from etaxi_core.instance import Instance, Shift, VehicleType
from etaxi_core.plan import Route


class Leg(NamedTuple):
    """A drive that begins at `leaves`, and the stop that it leads to."""

    leaves: float
    visit: Visit


class Ending(NamedTuple):
    """The way to a depot, or to an open end, which is None. With no legs the route ends at its last stop."""

    end: int | None
    legs: tuple[Leg, ...] = ()


def charge_after(visit: Visit) -> float:
    return visit.charge_on_arrival + visit.charged


@dataclass(eq=False)
class Cab:
    """`past` has its start and each stop that it has set off for. Only the charge at the last can still change."""

    id: str
    shift: Shift
    kind: VehicleType
    past: list[Visit]
    ahead: list[Leg] = field(default_factory=list)
    ending: Ending | None = None
    """None while it has no route."""
    rule_cost: float = 0.0
    aboard: dict[str, int] = field(default_factory=dict)
    """The rides that it has picked up or is about to, and not set off to drop, with their places in `past`."""
    last_empty: int = 0
    """The last place in `past` that it leaves with no one on board."""
    visited: Counter[int] = field(default_factory=Counter)
    """The stations in `past`."""
    is_done: bool = False
    """Whether it has set off for its end, or its shift is over."""

    @property
    def last(self) -> Visit:
        """Where its orders leave it."""
        return self.ahead[-1].visit if self.ahead else self.past[-1]

    @property
    def has_left(self) -> bool:
        return len(self.past) > 1

    def is_charging(self, now: float) -> bool:
        """Or queueing, or on its way to a station."""
        return self.past[-1].kind == "station" and self.past[-1].finish > now

    def is_free(self, now: float) -> bool:
        """Whether it is on shift with nothing to do, or only on its way to wait somewhere."""
        last = self.past[-1]
        return (
            not (self.is_done or self.ahead)
            and self.shift.leaves <= now
            and (last.finish <= now or last.kind == "depot")
        )

    def set_off(self, leg: Leg) -> None:
        visit = leg.visit
        self.past[-1].departure = leg.leaves
        self.past.append(visit)
        if visit.kind == "pickup":
            self.aboard[visit.stop] = len(self.past) - 1
        elif visit.kind == "dropoff":
            del self.aboard[visit.stop]
        elif visit.kind == "station":
            self.visited[visit.node] += 1
        if not self.aboard:
            self.last_empty = len(self.past) - 1


class Draft(NamedTuple):
    """`current` takes the place of the cab's last visit, and `ending` is None if it has no route."""

    cab: Cab
    current: Visit
    ahead: list[Leg]
    ending: Ending | None = None
    rule_cost: float = 0.0

    @property
    def last(self) -> Visit:
        return self.ahead[-1].visit if self.ahead else self.current


def whole_route(instance: Instance, cab: Cab, past: list[Visit], ahead: list[Leg], ending: Ending) -> Route:
    """The whole day of a cab with this past and these plans."""
    legs = [*ahead, *ending.legs]
    stops = [*past[1:], *(leg.visit for leg in legs)]
    departures = [*(visit.departure for visit in past[:-1]), *(leg.leaves for leg in legs)]
    # The end is no stop, unless the route would have none.
    if stops and stops[-1].node == ending.end and (len(stops) > 1 or cab.shift.on_duty):
        stops.pop()
    else:
        departures.append((stops or past)[-1].finish)
    return Route(
        cab.kind.id,
        tuple(visit.stop for visit in stops),
        cab.shift.taxi,
        None if ending.end is None else instance.nodes[ending.end].id,
        tuple(departures),
        tuple(visit.start for visit in stops),
        tuple(visit.charged for visit in stops),
    )
