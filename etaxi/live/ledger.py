"""What the cabs share: the stations' plugs, and the limits on visits, on ends and on the routes of a type."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from etaxi.live.cab import Cab
from etaxi.live.orders import Broken
from etaxi_core.checker.schedule import Visit
from etaxi_core.instance import Depot, Instance, Station
from etaxi_core.limits import ROUNDING

Span = tuple[float, float]


class Ledger:
    """A cab's own claims never stand in its way, since its new plans replace them."""

    def __init__(self, instance: Instance) -> None:
        places: dict[int, Depot | Station] = dict(enumerate((instance.depot, *instance.stations, *instance.depots)))
        self._names = {number: node.id for number, node in places.items()}
        self._plugs = {n: node.plugs for n, node in places.items() if isinstance(node, Station) and node.plugs}
        limits: dict[int | str, int | None] = {number: node.max_visits for number, node in places.items()}
        limits |= {kind.id: kind.count for kind in instance.vehicle_types}
        self._limits = {key: most for key, most in limits.items() if most is not None}
        """By a node's number, or by a type's id."""
        self._used = Counter[int | str]()
        self._claims: dict[Cab, Counter[int | str]] = defaultdict(Counter)
        self._held: dict[int, dict[Cab, list[Span]]] = defaultdict(dict)

    def _wanted(self, cab: Cab, planned: Iterable[Visit], end: int | None) -> Counter[int | str]:
        keys = [cab.kind.id, end, *(visit.node for visit in planned if visit.kind == "station")]
        wanted = Counter[int | str](key for key in keys if key is not None and key in self._limits)
        wanted.update({node: count for node, count in cab.visited.items() if node in self._limits})
        return wanted

    def check_room(self, cab: Cab, planned: Iterable[Visit], end: int | None) -> None:
        """For a route with these visits still to set off for."""
        for key, count in self._wanted(cab, planned, end).items() if self._limits else ():
            if self._used[key] - self._claims[cab][key] + count > (most := self._limits[key]):
                if isinstance(key, str):
                    raise Broken("count", f"would drive one route too many for {key}, whose count is {most}")
                raise Broken("max-visits", f"would go to {self._names[key]} beyond its max_visits of {most}")

    def note(self, cab: Cab) -> None:
        """Claim what the cab's present plans take."""
        planned = [leg.visit for leg in (*cab.ahead, *(cab.ending.legs if cab.ending else ()))]
        if self._limits:
            self._used.subtract(self._claims.pop(cab, ()))
            if cab.ending:
                self._claims[cab] = self._wanted(cab, planned, cab.ending.end)
                self._used.update(self._claims[cab])
        for held in self._held.values():
            held.pop(cab, None)
        for visit in (visit for visit in (cab.past[-1], *planned) if visit.node in self._plugs):
            self._held[visit.node].setdefault(cab, []).append((visit.start, visit.finish))

    def free_plugs(self, station: int, time: float) -> float:
        taken = sum(first <= time < last for first, last in self._spans(station, None))
        return self._plugs.get(station, float("inf")) - taken

    def has_room_at(self, station: int, time: float) -> bool:
        """Whether a plug is free then, and a visit is left."""
        return self.free_plugs(station, time) > 0 and self._used[station] < self._limits.get(station, float("inf"))

    def first_free(self, station: int, cab: Cab, soonest: float, minutes: float) -> float:
        """The first moment from which a plug is free for so long."""
        spans = [span for span in self._spans(station, cab) if span[1] > soonest]
        starts = (soonest, *sorted(last for _, last in spans))
        return next(start for start in starts if self._fits(station, spans, start, minutes))

    def last_free(self, station: int, cab: Cab, soonest: float, latest: float, minutes: float) -> float:
        """The last such moment up to `latest`. There must be one at `soonest`."""
        spans = self._spans(station, cab)
        starts = sorted((first - minutes for first, _ in spans if soonest < first - minutes < latest), reverse=True)
        return next((start for start in (latest, *starts) if self._fits(station, spans, start, minutes)), soonest)

    def _spans(self, station: int, but: Cab | None) -> list[Span]:
        return [span for cab, spans in self._held[station].items() if cab is not but for span in spans]

    def _fits(self, station: int, spans: Sequence[Span], start: float, minutes: float) -> bool:
        met = [(first, last) for first, last in spans if first < start + minutes - ROUNDING and last > start]
        if not minutes or station not in self._plugs or len(met) < self._plugs[station]:
            return True
        moments = {max(first, start) for first, _ in met}
        return all(sum(first <= moment < last for first, last in met) < self._plugs[station] for moment in moments)
