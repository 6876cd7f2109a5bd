"""Who holds each station's plugs, and who waits for one. A visit that takes no time holds none."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from etaxi_core.checker.schedule import Schedule, Visit
from etaxi_core.instance import Instance, Station
from etaxi_core.limits import TOLERANCE

Span = tuple[float, float]
Call = tuple[int, Visit]
"""A visit to a station, after the number of its route."""


class Clash(NamedTuple):
    """A visit that starts with no plug free. The route `holder` is the first to free one, at `free_at`."""

    plugs: int
    route: int
    visit: Visit
    holder: int
    free_at: float


def calls_by_station(schedules: Sequence[Schedule]) -> dict[str, list[Call]]:
    """Each station's visits, in the order in which they start."""
    calls = defaultdict(list)
    for number, visits in enumerate(schedules, start=1):
        for visit in visits:
            if visit.kind == "station":
                calls[visit.stop].append((number, visit))
    return defaultdict(list, {name: sorted(own, key=lambda call: call[1].start) for name, own in calls.items()})


def clashes(instance: Instance, schedules: Sequence[Schedule]) -> Iterator[Clash]:
    calls = calls_by_station(schedules)
    for station in instance.stations:
        if station.plugs is not None:
            yield from _clashes_at(station.plugs, calls[station.id])


def _clashes_at(plugs: int, calls: Iterable[Call]) -> Iterator[Clash]:
    held: list[tuple[float, int]] = []
    for number, visit in (call for call in calls if call[1].finish - call[1].start > TOLERANCE):
        while held and held[0][0] - visit.start <= TOLERANCE:
            heapq.heappop(held)
        if len(held) >= plugs:
            free_at, holder = heapq.nlargest(plugs, held)[-1]
            yield Clash(plugs, number, visit, holder, free_at)
        heapq.heappush(held, (visit.finish, number))


def counts_over_time(spans: Iterable[Span]) -> list[tuple[float, int]]:
    """(minute, how many spans hold from then on). One that begins within the tolerance of another's end follows it."""
    changes: Counter[float] = Counter()
    for first, last in spans:
        if last - first > TOLERANCE:
            changes.update({first: 1, last: -1})
    minutes = sorted(changes)
    counts = list(zip(minutes, accumulate(changes[minute] for minute in minutes), strict=True))
    return [now for now, following in pairwise(counts) if following[0] - now[0] > TOLERANCE] + counts[-1:]


def plugs_in_use(calls: Iterable[Call]) -> list[tuple[float, int]]:
    return counts_over_time((visit.start, visit.finish) for _, visit in calls)


def plug_waits(station: Station, calls: Sequence[Call]) -> list[list[Span]]:
    """For each call, when its taxi stands at the open station while every plug is taken."""
    if station.plugs is None:
        return [[] for _ in calls]
    full: list[Span] = []
    for (first, count), (last, _) in pairwise(plugs_in_use(calls)):
        if count >= station.plugs:
            full.append((full.pop()[0] if full and full[-1][1] == first else first, last))
    waits = []
    for _, visit in calls:
        ready = max(visit.arrival, visit.earliest)
        spans = ((max(first, ready), min(last, visit.start)) for first, last in full if visit.start > ready)
        waits.append([(first, last) for first, last in spans if last - first > TOLERANCE])
    return waits


def queue(station: Station, calls: Sequence[Call]) -> list[tuple[float, int]]:
    return counts_over_time(span for waits in plug_waits(station, calls) for span in waits)


def waits_of_calls(instance: Instance, schedules: Sequence[Schedule]) -> Iterator[tuple[Call, list[Span]]]:
    """The `plug_waits` at all stations."""
    calls = calls_by_station(schedules)
    for station in instance.stations:
        yield from zip(calls[station.id], plug_waits(station, calls[station.id]), strict=True)


def note_plug_waits(instance: Instance, schedules: Sequence[Schedule]) -> None:
    for (_, visit), waits in waits_of_calls(instance, schedules):
        visit.plug_wait = sum((last - first for first, last in waits), 0.0)
