"""Which of the instance's taxis and ends each row of a network's taxis stands for.

Taxis that differ only in name can be merged, and so can ends. A solver then need not try each in the other's place.
"""

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from etaxi_core.instance import Instance, Shift
from etaxi_core.rules.records import UNLIMITED, limit


class Names(NamedTuple):
    vehicle_type: str
    taxi: str | None
    end: str | None


class Roster:
    def __init__(self, instance: Instance, merges_twins: bool, has_own_rules: bool) -> None:
        self._instance, self._merges, self._has_own_rules = instance, merges_twins, has_own_rules
        self._ends = self._group_ends()
        """The depots that each end stands for."""
        self._end_of = {twin: end for end, twins in self._ends.items() for twin in twins}
        groups = defaultdict(list)
        for number, shift in enumerate(instance.shifts):
            ends = tuple(dict.fromkeys(self._end_of[end] for end in shift.ends))
            alike = dataclasses.replace(shift, taxi=None, count=None, start=0, ends=ends), self._spot(shift.start)
            groups[alike if merges_twins else number].append(dataclasses.replace(shift, ends=ends))
        self._members: list[list[Shift]] = list(groups.values())
        self.shifts = [dataclasses.replace(twins[0], count=_total(s.count for s in twins)) for twins in self._members]
        self.most_visits = {end: _total(map(self._max_visits, twins)) for end, twins in self._ends.items()}
        self.rows: list[tuple[int, int | None]] = [
            (number, end) for number, shift in enumerate(self.shifts) for end in shift.ends or (None,)
        ]
        """For each row, one of `shifts` and its end. None is an open end."""

    def _spot(self, depot: int) -> object:
        """Equal for two depots only if every road treats them alike. A user's rule can tell any two apart."""
        if self._has_own_rules:
            return depot
        instance, node = self._instance, self._instance.nodes[depot]
        matrices = instance.distances, instance.durations, *(kind.speed for kind in instance.vehicle_types)
        by_matrix = any(isinstance(matrix, np.ndarray) for matrix in matrices)
        return by_matrix and instance.locations[depot], node.elevation, instance.distances is None and node.position

    def _max_visits(self, end: int) -> int | None:
        return getattr(self._instance.nodes[end], "max_visits", None)

    def _group_ends(self) -> dict[int, list[int]]:
        users, groups = defaultdict(list), defaultdict(list)
        for number, shift in enumerate(self._instance.shifts):
            for end in shift.ends:
                users[end].append(number)
        for end, numbers in users.items():
            alike = self._spot(end), self._instance.nodes[end].latest, *numbers
            groups[alike if self._merges else end].append(end)
        return {twins[0]: twins for twins in groups.values()}

    def names(self, rows: Iterable[int]) -> list[Names]:
        """For the routes of one plan. Each gets the first of its twins that has room left."""
        instance, driven, ended, names = self._instance, Counter[str | None](), Counter[int](), []
        for number, end in map(self.rows.__getitem__, rows):
            twins = self._members[number]
            shift = next((twin for twin in twins if driven[twin.taxi] < limit(twin.count)), twins[0])
            driven[shift.taxi] += 1
            if end is not None:
                end = next((twin for twin in self._ends[end] if ended[twin] < limit(self._max_visits(twin))), end)
                ended[end] += 1
            end_id = None if end is None or shift.taxi is None else instance.nodes[end].id
            names.append(Names(instance.vehicle_types[shift.type].id, shift.taxi, end_id))
        return names

    def rows_of(self, names: Iterable[Names]) -> list[int]:
        instance, row_of = self._instance, {row: k for k, row in enumerate(self.rows)}
        if instance.taxis is None:
            return [instance.type_index[name.vehicle_type] for name in names]
        shift_of = {twin.taxi: number for number, twins in enumerate(self._members) for twin in twins}
        return [
            row_of[shift_of[taxi], None if end is None else self._end_of[instance.node_index[end]]]
            for _, taxi, end in names
        ]


def _total(counts: Iterable[int | None]) -> int | None:
    total = sum(map(limit, counts))
    return None if total >= UNLIMITED else total
