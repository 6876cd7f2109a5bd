"""The annealer of section 4.1 of Nafarieh et al. (2023): the baseline, as described and no better.

docs/methods.md lists the choices that the paper leaves open.
"""

import math
import random
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from etaxi_core.checker import check
from etaxi_core.control import Control, Outcome
from etaxi_core.errors import InputError
from etaxi_core.instance import validation as valid
from etaxi_core.network import Tour

_MOST_GENES = 100_000


@dataclass(frozen=True)
class PaperSettings:
    """The first four are Table 4's MaxIt, MaxSubIt, T0 and Alpha. The paper gives no others."""

    max_it: int = 500
    max_sub_it: int = 10
    t0: float = 45.0
    alpha: float = 0.18
    removal_rate: float = 0.5
    """The chance that a station copy is left out of a candidate."""
    penalty: float = 100.0
    """The cost of a violation, in mean arc costs; the same again for each payload, battery or hour of it."""

    def __post_init__(self) -> None:
        for name in ("max_it", "max_sub_it"):
            object.__setattr__(self, name, valid.whole(getattr(self, name), name))
        for name in ("t0", "alpha", "removal_rate", "penalty"):
            if valid.number(getattr(self, name), name) > 1 and name in ("alpha", "removal_rate"):
                raise InputError("must lie between 0 and 1", (name,))


def swap(genes: Sequence[int], first: int, second: int) -> list[int]:
    """Figure 3. The arguments are positions."""
    result = list(genes)
    result[first], result[second] = result[second], result[first]
    return result


def reversion(genes: Sequence[int], first: int, second: int) -> list[int]:
    """Figure 4."""
    low, high = sorted((first, second))
    return [*genes[:low], *reversed(genes[low : high + 1]), *genes[high + 1 :]]


def insertion(genes: Sequence[int], first: int, second: int) -> list[int]:
    """Figure 5: the first gene moves to just after the second."""
    result = list(genes)
    result.insert(second + (first > second), result.pop(first))
    return result


def decode(genes: Sequence[int], stops: int, removed: Collection[int] = ()) -> list[list[int]]:
    """Figures 1 and 2: each taxi's genes. Genes 1 to `stops` are stops, and higher ones are separators."""
    routes: list[list[int]] = [[]]
    for gene in genes:
        if gene > stops:
            routes.append([])
        elif gene not in removed:
            routes[-1].append(gene)
    return routes


class PaperAnnealer:
    def __init__(self, control: Control, settings: PaperSettings, seed: int, copies: int | None) -> None:
        network, instance = control.network, control.network.instance
        self.control, self.network, self.settings = control, network, settings
        self._random = random.Random(seed)
        visits = [station.copies(copies) for station in instance.stations]
        if sum(visits) > _MOST_GENES:
            raise InputError(f"sa-paper would need over {_MOST_GENES:,} station copies; set copies")
        self._node = [0, *network.customers]
        self._node += [s for s, count in zip(network.stations, visits, strict=True) for _ in range(count)]
        self._station_genes = range(network.customers.stop, len(self._node))
        needed = max(1, min(network.most_routes, len(self._node) - 1))
        counts = network.taxis["count"].tolist()
        self._fleet = [k for k, count in enumerate(counts) for _ in range(min(count, needed))]
        self._route_cost = 10 * network.cost_scale if network.fleet_first else 0.0

    def solve(self, iterations: int | None = None) -> Outcome:
        control, settings, stream = self.control, self.settings, self._random
        if not self._fleet:
            return Outcome(None if self.network.customers else [])
        genes = list(range(1, len(self._node) + len(self._fleet) - 1))
        stream.shuffle(genes)
        cost, temperature = self._evaluate(genes), settings.t0
        for _ in range(settings.max_it if iterations is None else iterations):
            control.iterations += 1
            for _ in range(settings.max_sub_it):
                if control.should_stop():
                    return Outcome(control.best)
                candidate = genes
                if len(genes) > 1:
                    move = stream.choice((swap, reversion, insertion))
                    candidate = move(genes, *stream.sample(range(len(genes)), 2))
                rise = (new_cost := self._evaluate(candidate)) - cost
                if rise <= 0 or (temperature > 0 and stream.random() < math.exp(-rise / temperature)):
                    genes, cost = candidate, new_cost
            temperature *= settings.alpha
        return Outcome(control.best)

    def _evaluate(self, genes: list[int]) -> float:
        """The penalised cost, with a fresh random choice of stations left out. Valid plans are offered."""
        network, instance = self.network, self.network.instance
        removed = {gene for gene in self._station_genes if self._random.random() < self.settings.removal_rate}
        routes = zip(self._fleet, decode(genes, len(self._node) - 1, removed), strict=True)
        tours = [Tour(k, tuple(self._node[gene] for gene in route)) for k, route in routes if route]
        verdict = check(instance, network.plan(tours))
        cost = network.sign * verdict.objective
        if verdict.valid and (len(tours) if network.fleet_first else 0, cost) < self.control.rank:
            self.control.offer(tours)
        breach = 0.0
        for violation in verdict.violations:
            taxi = instance.vehicle_types[
                instance.type_index[verdict.plan.routes[(violation.route or 1) - 1].vehicle_type]
            ]
            unit = {"payload": taxi.payload, "battery": taxi.battery}.get(violation.rule, 60.0)
            breach += 1 + violation.amount / (unit or 1.0)
        return cost + self._route_cost * len(tours) + self.settings.penalty * network.cost_scale * breach
