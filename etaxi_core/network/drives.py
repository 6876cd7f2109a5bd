"""The km and the minutes between some of an instance's nodes, where a whole network would be too much."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from etaxi_core.instance import Instance, VehicleType
from etaxi_core.network.layers import Block, facts_of


class _FewArcs(Block):
    def cells(self, matrix: np.ndarray) -> np.ndarray:
        return matrix[self._origins[2, :, None].astype(int), self._destinations[2].astype(int)]


def drives(
    instance: Instance, kind: VehicleType, origins: Sequence[int], destinations: Sequence[int]
) -> tuple[np.ndarray, np.ndarray]:
    """Two matrices, of km and of minutes. Both are infinite where the type has no road."""
    block = _FewArcs(instance, facts_of(instance, origins), facts_of(instance, destinations))
    closed: Any = block.closed
    if kind.speed is None:
        minutes = block.minutes
    else:
        speeds = block.cells(kind.speed) if isinstance(kind.speed, np.ndarray) else kind.speed
        minutes, closed = 60 * block.km / np.where(block.km > 0, speeds, 1.0), closed | (speeds == np.inf)
    return np.where(closed, np.inf, block.km), np.where(closed, np.inf, minutes)
