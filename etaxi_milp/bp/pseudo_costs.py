"""Remember how much each branch raised the master, so that the best are tried again."""

from collections import defaultdict

import numpy as np

from etaxi_milp.bp.features import Feature

_KNOWN, _NEW = 4, 4
"""A shortlist has so many features that were tried before, and so many that were not."""


class PseudoCosts:
    def __init__(self) -> None:
        self._rates: dict[Feature, list[tuple[float, float]]] = defaultdict(list)
        """For each trial, the rise for a unit of flow, upward and downward."""

    def note(self, feature: Feature, flow: float, up: float, down: float) -> None:
        self._rates[feature].append((up / (1 - flow % 1), down / (flow % 1)))

    def shortlist(self, flows: dict[Feature, float]) -> list[Feature]:
        """The most promising of these fractional features, and the most fractional of those that are new."""

        def promise(feature: Feature) -> float:
            part = flows[feature] % 1
            return float(np.mean(self._rates[feature], axis=0).prod()) * part * (1 - part)

        known = sorted((f for f in flows if f in self._rates), key=promise, reverse=True)
        new = sorted((f for f in flows if f not in self._rates), key=lambda f: abs(flows[f] % 1 - 0.5))
        return known[:_KNOWN] + new[:_NEW]
