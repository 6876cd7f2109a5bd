"""The labels of one run, as the prefixes that could come before the labels of a run in the other direction.

No true prefix is cheaper than the best of them that fits.
"""

import numpy as np

from etaxi_core.rules.records import CUSTOMER, NEVER, STATION
from etaxi_milp.bp.kernel import state
from etaxi_milp.bp.kernel.records import Prefix
from etaxi_milp.bp.pricing.labeller import Labeller, Prefixes

_ROUNDING = 1e-9


def prefixes_of(source: Labeller, customers: int, until: float = np.inf, has_battery: bool = True) -> Prefixes:
    """For labels with a time limit of at most `until`. Unless that run `has_battery`, charge is left out."""
    s, labels = source.arrays, source.arrays.labels[: source.run["labels"]]
    is_wanted = s.settled[: len(labels)].copy()
    is_wanted[s.queue["item"][: source.run["queued"]]] = True
    chosen = np.flatnonzero(is_wanted)
    vertex = labels["vertex"][chosen].astype(np.int64)
    starts = _earliest_starts(source, chosen, vertex)
    order = np.flatnonzero(starts <= until)
    order = order[np.argsort(labels["cost"][chosen[order]], kind="stable")]
    order = order[np.argsort(vertex[order].astype(np.uint16), kind="stable")]
    prefixes, vertex = _prefixes(source, chosen[order], customers), vertex[order]
    prefixes["time_limit"] = starts = starts[order]
    if not (has_battery and s.taxi["battery"]):
        prefixes["used_limit"], prefixes["combined_limit"] = 0.0, -np.inf
    first, rate = buckets_over(starts)
    bucket = np.clip((starts - first) * rate, 0, state.TIME_BUCKETS - 1).astype(np.int64)
    table = _cheapest_by_then(vertex, bucket, len(s.vertices))
    least = np.append(prefixes["cost"], np.inf)[np.where(table < table[:, -1:], table, -1)[:, :-1]]
    return Prefixes(prefixes, table, least, first, rate)


def buckets_over(times: np.ndarray) -> tuple[float, float]:
    """The start of the first bucket, and the buckets in a minute. A window that never closes must not stretch them."""
    times = times[np.abs(times) < NEVER / 2]
    first, last = (times.min(), times.max()) if len(times) else (0.0, 0.0)
    return first, state.TIME_BUCKETS / (last - first + 1)


def _earliest_starts(source: Labeller, chosen: np.ndarray, vertex: np.ndarray) -> np.ndarray:
    """No label with an earlier time limit can follow these."""
    s, service = source.arrays, source.arrays.vertices["service"][vertex]
    starts = -s.labels["time_limit"][chosen] - service
    if not s.taxi["partial"].item():
        # A full charge lies between the start at a station and the leaving, and the window is on the start alone.
        if source.task["is_forward"]:
            starts = np.minimum(starts, -s.vertices["earliest"][vertex] - service)
        else:
            at_station = s.vertices["kind"][vertex] == STATION
            starts = np.where(at_station, -s.labels["combined_limit"][chosen] - service, starts)
    return starts - _ROUNDING


def _prefixes(source: Labeller, chosen: np.ndarray, customers: int) -> np.ndarray:
    s, labels, prefixes = source.arrays, source.arrays.labels[chosen], Prefix.zeros(len(chosen))
    vertices, vertex, battery = s.vertices, labels["vertex"], s.taxi["battery"].item()
    prefixes["cost"], words = labels["cost"], source.task["cut_words"]
    prefixes["cuts"][:, :words] = labels["cuts"][:, :words]
    prefixes["used_limit"] = battery - labels["used_limit"] - _ROUNDING
    filling = s.taxi["charge_time"].item() * battery
    prefixes["combined_limit"] = filling - labels["combined_limit"] - vertices["service"][vertex] - _ROUNDING
    # The vertex itself belongs to both halves of a route, so it is taken out of the prefix.
    prefixes["load"] = labels["load"] - np.maximum(vertices["demand"][vertex], 0) - _ROUNDING
    if source.task["counts_volume"]:
        prefixes["volume"] = labels["volume"] - vertices["volume"][vertex] - _ROUNDING
    if source.task["guesses_load"]:
        prefixes["load"] = 0
    every_customer, bit = (1 << (customers + 1)) - 2, vertices["first_bit"]
    for word, name in enumerate(("low", "high")):
        in_word = (vertices["kind"] == CUSTOMER) & (bit >> 6 == word)
        itself = in_word.astype(np.uint64) << (bit & 63).astype(np.uint64)
        prefixes[name] = s.masks[chosen, word] & np.uint64((every_customer >> 64 * word) % 2**64) & ~itself[vertex]
    return prefixes


def _cheapest_by_then(vertex: np.ndarray, bucket: np.ndarray, size: int) -> np.ndarray:
    ends = np.searchsorted(vertex, np.arange(size), side="right")
    table = np.repeat(ends[:, None], state.TIME_BUCKETS + 1, axis=1)
    np.minimum.at(table.reshape(-1), vertex * table.shape[1] + bucket, np.arange(len(vertex)))
    table[:, :-1] = np.minimum.accumulate(table[:, :-1], axis=1)
    return table
