"""Run the labelling kernel under the clock and the memory cap."""

import math
import weakref
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from etaxi_core.control import Control
from etaxi_core.rules.records import NEVER, NONE, Terms
from etaxi_core.stations.loops import Stay
from etaxi_milp.bp.kernel import state
from etaxi_milp.bp.kernel.labelling import label_routes
from etaxi_milp.bp.kernel.records import Ending, Found, TripArc

_WORK_BETWEEN_PAUSES = 30_000_000
_SECONDS_A_STEP = 2e-9
_FIRST_POINTS = 4096
_FIRST_LABELS, _FIRST_FRONT = 64, 32
"""The room for each vertex at first. It grows as needed."""
_LARGE_ARRAYS = ("labels", "settled", "queue", "masks", "fronts", "finishes", "via", "spans", "points", "prefixes")


class Problem(NamedTuple):
    """One shortest-route problem.

    A label with more than `longest` counted stops must repeat one too often. It ends the run as a
    RUNAWAY, since neither time nor load need ever end a cycle that pays.
    """

    taxi: np.ndarray
    arcs: np.ndarray
    vertices: np.ndarray
    memory: np.ndarray
    expiries: np.ndarray
    load_price: float
    longest: int
    minute_price: float = 0.0
    trips: np.ndarray = TripArc.zeros(0)
    trip_rides: np.ndarray = np.zeros(0, np.int32)
    trip_stops: np.ndarray = np.zeros(0, np.int32)
    endings: np.ndarray = Ending.zeros(0)
    surcharge_price: float = 0.0
    terms: np.ndarray = Terms.zeros(0)
    stays: np.ndarray = Stay.zeros(0)
    """With these two, a listing keeps twins."""
    curves: np.ndarray = np.zeros((0, 0, 2))
    """With any, labels carry profiles."""
    is_mirrored: bool = False
    loads: np.ndarray = np.zeros(1)
    """For a mirrored problem, the loads that a route may set out with."""
    repeats: np.ndarray = np.zeros(())
    """What the covers charge for serving one vertex right after another. It is for runs that leave the cuts out."""


class Prefixes(NamedTuple):
    """The fields of `Labelling` and of `Task` that bound a label's completion."""

    ways: np.ndarray
    first: np.ndarray
    least: np.ndarray
    first_time: float
    buckets_per_minute: float


class Labeller:
    def __init__(self, control: Control, memory_bytes: float) -> None:
        self.control, self.memory_bytes = control, memory_bytes
        self.out_of_memory = False
        self.runaway: list[int] = []
        """The vertices of the label that last ran away."""
        self.steps = 0
        """The work of all its runs."""
        self._opposite: Labeller | None = None
        network, words = control.network, np.zeros((0, 2), np.uint64)
        self.arrays = state.Labelling(
            has_rides=len(network.rides) > 0,
            has_curves=network.has_curves,
            live=np.zeros(2, np.uint64),
            masks=words,
            points=np.zeros((0, 2)),
            cut_penalties=np.zeros(state.MOST_CUTS),
            found=Found.zeros(state.KEPT_ROUTES),
        )
        self._is_mirrored, self._has_finishes = False, bool(network.is_timed or network.may_leave_late.any())
        self._links: tuple[memoryview, ...] = ()
        """The last run's parents, vertices and trips, in the form that Python reads fastest."""
        self.run, self.task = self.arrays.run, self.arrays.task

    @property
    def opposite(self) -> "Labeller":
        """A second labeller, for the mirrored problem. The two share the memory cap."""
        if self._opposite is None:
            self._opposite = Labeller(self.control, self.memory_bytes)
            self._opposite._opposite = weakref.proxy(self)
        return self._opposite

    @property
    def now(self) -> float:
        """No label that is still to be settled has a later time limit."""
        return -self.arrays.queue["key"].item(0) if self.run["queued"] else -math.inf

    @property
    def prefixes(self) -> Prefixes:
        s, task = self.arrays, self.task
        return Prefixes(s.prefixes, s.first_prefix, s.least_prefix, task["first_time"], task["buckets_per_minute"])

    def use_prefixes(self, prefixes: Prefixes) -> None:
        s, task = self.arrays, self.task
        s.prefixes, s.first_prefix, s.least_prefix, task["first_time"], task["buckets_per_minute"] = prefixes

    def list_routes(
        self, problem: Problem, ceiling: float, required: int, most: int, most_labels: int
    ) -> Iterator[list[int]] | None:
        """The cheapest route under `ceiling` for each set of stops, or None if there are too many.

        If the problem keeps twins, these are all such routes, cheapest first. Read them before the next run.
        """
        s, words = self.arrays, problem.memory.shape[1]
        s.chains = np.full(1 << (most_labels // 2).bit_length(), -1, np.int32)
        s.required = np.frombuffer(required.to_bytes(8 * words, "little"), "<u8").astype(np.uint64)
        if self.solve(problem, ceiling, state.SAME_STOPS, True, 3 * most, most_labels) != state.FINISHED:
            return None
        vertex = s.labels["vertex"][: self.run["labels"]]
        whole = np.flatnonzero(problem.vertices["is_start"][vertex])
        if self.task["keeps_twins"]:
            return map(self.path, whole[np.argsort(s.labels["cost"][whole], kind="stable")].tolist())
        # A route was only kept if it beat those before it with the same stops.
        cheapest = {(vertex.item(label), s.masks[label].tobytes()): label for label in whole.tolist()}
        return map(self.path, cheapest.values()) if len(cheapest) <= most else None

    def solve(
        self,
        problem: Problem,
        ceiling: float,
        rule: int,
        completes: bool,
        enough: int = 2**60,
        most_labels: int = 2**30,
    ) -> int:
        """Look for routes cheaper than `ceiling`. Only FINISHED means that none was missed."""
        outcome = self.begin(problem, ceiling, rule, completes, enough)
        return self.finish(most_labels) if outcome == state.PAUSED else outcome

    def begin(self, problem: Problem, ceiling: float, rule: int, completes: bool, enough: int = 2**60) -> int:
        """Set up a run, which is then PAUSED unless memory is short."""
        s, task, run = self.arrays, self.task, self.run
        self._links = ()
        for name, given in zip(problem._fields, problem, strict=True):
            if isinstance(given, np.ndarray) and name != "repeats" and getattr(s, name) is not given:
                setattr(s, name, given)
        run["labels"] = run["queued"] = run["found"] = run["closed"] = run["expired"] = 0
        task["ceiling"], task["load_price"], task["longest"] = ceiling, problem.load_price, problem.longest
        task["rule"], task["completes"], task["enough"] = rule, completes, enough
        task["minute_price"], task["marks"], task["screens"] = problem.minute_price, False, False
        task["cut_words"] = np.flatnonzero(problem.vertices["cuts"].any(axis=0)).max(initial=-1) + 1
        task["most_extensions"] = len(s.vertices) + (s.vertices["trips"].max() if s.has_rides else 0)
        self._is_mirrored, run["points"], task["by_profiles"] = problem.is_mirrored, 0, len(problem.curves) > 0
        task["is_forward"], task["guesses_load"] = problem.is_mirrored, len(problem.loads) > 1
        task["counts_volume"], task["keeps_twins"] = problem.vertices["volume"].any(), len(problem.stays) > 0
        is_timed = problem.minute_price > 0 or problem.taxi["max_duration"].item() < NEVER
        task["by_finishes"], task["surcharge_price"] = is_timed and not len(problem.curves), problem.surcharge_price
        if len(problem.curves):
            stops = s.vertices[~s.vertices["is_start"]]
            task["no_waiting_below"] = min(stops["latest"].min(), s.trips["latest"].min(initial=np.inf))
        count, words = problem.memory.shape
        if len(s.nearby) < count:
            s.nearby = np.zeros(count, np.int64)
        roots = count * len(problem.loads) if len(problem.loads) > 1 else count
        if len(s.fronts) < count or len(s.labels) < roots or not len(s.live) == s.masks.shape[1] == words:
            s.live = np.zeros(words, np.uint64)
            if not self._resize(
                max(len(s.labels), _FIRST_LABELS * roots), max(s.fronts.shape[1], _FIRST_FRONT), keep=False
            ):
                return state.LABELS_FULL
        return state.PAUSED

    def finish(self, most_labels: int) -> int:
        outcome = state.PAUSED
        while outcome == state.PAUSED:
            outcome = self.advance(_WORK_BETWEEN_PAUSES)
            if self.run["labels"] > most_labels or self.control.should_stop():
                break
        return outcome

    def advance(self, work: int) -> int:
        """Carry the run on for about so many steps. It is PAUSED if it can go on."""
        s, self._links = self.arrays, ()
        outcome, has_grown = int(label_routes(s, min(work, _WORK_BETWEEN_PAUSES))), False
        self.steps += int(self.run["work"])
        self.control.work += _SECONDS_A_STEP * int(self.run["work"])
        if outcome == state.LABELS_FULL:
            has_grown = self._resize(len(s.labels) * 3 // 2, s.fronts.shape[1], keep=True)
        elif outcome == state.POINTS_FULL:
            has_grown = self._add_points()
        elif outcome == state.FRONT_FULL:
            has_grown = self._resize(len(s.labels), 2 * s.fronts.shape[1], keep=True)
        elif outcome == state.RUNAWAY:
            self.runaway = self.path(self.run["culprit"])
        return state.PAUSED if has_grown else outcome

    def _has_room_for(self, more_bytes: float) -> bool:
        both = (self, self._opposite) if self._opposite else (self,)
        held = sum(getattr(labeller.arrays, name).nbytes for labeller in both for name in _LARGE_ARRAYS)
        if held + more_bytes <= self.memory_bytes:
            return True
        for labeller in both:
            labeller.out_of_memory = True
        return False

    def _add_points(self) -> bool:
        s = self.arrays
        more = np.empty((max(len(s.points) // 2, _FIRST_POINTS), 2))
        if not self._has_room_for(s.points.nbytes + 2 * more.nbytes):
            return False
        s.points = np.concatenate((s.points, more))
        return True

    def _resize(self, labels: int, front: int, keep: bool) -> bool:
        s = self.arrays
        shapes: dict[str, tuple[int, ...]] = dict.fromkeys(("labels", "settled", "queue"), (labels,))
        shapes |= {"masks": (labels, len(s.live)), "fronts": (max(len(s.fronts), len(s.vertices)), front)}
        shapes |= {"finishes": (labels * self._has_finishes,), "via": (labels * s.has_rides,)}
        shapes["spans"] = (labels * s.has_curves,)
        more = sum((math.prod(shape) - getattr(s, n).size) * getattr(s, n).itemsize for n, shape in shapes.items())
        # While an array is copied, its old self is in memory too.
        if not self._has_room_for(more + max(s.labels.nbytes, s.fronts.nbytes)):
            return False
        for name, shape in shapes.items():
            old = getattr(s, name)
            if old.shape == shape:
                continue
            if keep and old.shape[1:] == shape[1:]:
                # In place, which spares a copy. The bundle is told of the new address below.
                old.resize(shape, refcheck=False)
                new = old
            else:
                new = np.empty(shape, old.dtype)
                if keep:
                    bytewise = np.dtype((np.void, old.itemsize))
                    new.view(bytewise)[tuple(map(slice, old.shape))] = old.view(bytewise)
            setattr(s, name, new)
        return True

    def path(self, label: int) -> list[int]:
        """The vertices of a label's way, in the order driven. Trip n stands between its two vertices as ~n."""
        s = self.arrays
        self._links = self._links or (s.labels["parent"].data, s.labels["vertex"].data, s.via.data)
        parents, vertices, via = self._links
        path = []
        while label != NONE:
            path.append(vertices[label])
            if via and via[label] != NONE:
                path.append(~via[label])
            label = parents[label]
        return path[::-1] if self._is_mirrored else path

    def found(self) -> list[tuple[float, list[int]]]:
        """The cheapest routes of the last run, each as its cost and its vertices."""
        routes = self.arrays.found[: self.run["found"]].tolist()
        if self._is_mirrored:
            return [(cost, [*self.path(label), end]) for cost, _, end, label in routes]
        return [(cost, [start, *self.path(label)]) for cost, _, start, label in routes]
