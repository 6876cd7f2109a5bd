"""Single taxis, as they are given and as the checker and the solvers read them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from etaxi_core.errors import InputError, shown, under, unknown
from etaxi_core.instance import validation as valid
from etaxi_core.instance.fleet import VehicleType
from etaxi_core.instance.nodes import Depot, Node
from etaxi_core.instance.parts import store, store_numbers
from etaxi_core.instance.windows import AS_DEPOT, store_window


@dataclass(frozen=True, kw_only=True)
class Taxi:
    """One taxi of the fleet, or several that are alike.

    Attributes:
        id: A name that no other taxi has.
        type: The id of its vehicle type.
        count: How many such taxis there are.
        start: The id of the depot that it leaves. None means the instance's `depot`.
        ends: The ids of the depots at which it may end. None means its start. With none, it ends at its last stop.
        earliest: When its shift begins. The default is the `earliest` of the instance's `depot`.
        latest: When its shift ends. The default is the `latest` of the instance's `depot`.
        start_charge: The kWh that it leaves with. None means a full battery.
        end_charge: The least kWh that it ends with.
        on_duty: Whether it must drive a route, even one with no stops.
    """

    id: str
    type: str
    count: int = 1
    start: str | None = None
    ends: tuple[str, ...] | None = None
    earliest: float = AS_DEPOT
    latest: float = AS_DEPOT
    start_charge: float | None = None
    end_charge: float = 0.0
    on_duty: bool = False

    def __post_init__(self) -> None:
        store(self, id=valid.text(self.id, "id"), type=valid.text(self.type, "type"))
        store(self, count=valid.whole(self.count, "count"), on_duty=valid.flag(self.on_duty, "on_duty"))
        if self.start is not None:
            store(self, start=valid.text(self.start, "start"))
        if self.ends is not None:
            store(self, ends=valid.ids(self.ends, "ends"))
            seen = set()
            for position, end in enumerate(self.ends):
                if end in seen:
                    raise InputError(f"the depot {shown(end)} is repeated", ("ends", position))
                seen.add(end)
        store_numbers(self, "start_charge", optional=True)
        store_numbers(self, "end_charge")
        store_window(self)


@dataclass(frozen=True)
class Shift:
    """A taxi with its defaults filled in, and with numbers in place of ids.

    Attributes:
        taxi: The taxi's id, or None where the instance has no `taxis` and this stands for a vehicle type.
        type: The number of its vehicle type, whose `count` and `reserve` apply as well.
        count: The most routes that it drives, or None for no limit.
        start: The number of the node that it leaves.
        ends: The numbers of the nodes at which it may end. With none, it ends as it leaves its last stop.
        leaves: When it leaves: the later of its own `earliest` and its start's.
        latest: When it must have ended. The `latest` of the depot that it ends at applies as well.
        start_charge: The kWh that it leaves with.
        end_charge: The least kWh that it ends with.
        on_duty: Whether it drives all `count` routes, even if they have no stops.
    """

    taxi: str | None
    type: int
    count: int | None
    start: int
    ends: tuple[int, ...]
    leaves: float
    latest: float
    start_charge: float
    end_charge: float
    on_duty: bool


def shifts_of(taxis: Sequence[Taxi] | None, types: Sequence[VehicleType], nodes: Sequence[Node]) -> tuple[Shift, ...]:
    """One shift for each taxi, or for each type where there are no taxis. The first node is the instance's depot."""
    if taxis is None:
        day = nodes[0].earliest, nodes[0].latest
        return tuple(
            Shift(None, k, kind.count, 0, (0,), *day, kind.battery, 0.0, False) for k, kind in enumerate(types)
        )
    depots = {node.id: number for number, node in enumerate(nodes) if isinstance(node, Depot)}
    kinds = {kind.id: number for number, kind in enumerate(types)}
    shifts = []
    for index, taxi in enumerate(taxis):
        with under("taxis", index):
            k = _number("vehicle type", taxi.type, kinds, "type")
            start = 0 if taxi.start is None else _number("depot", taxi.start, depots, "start")
            listed = tuple(_number("depot", end, depots, "ends", n) for n, end in enumerate(taxi.ends or ()))
            times = max(taxi.earliest, nodes[start].earliest), taxi.latest
            charges = _charges(taxi, types[k])
        ends = (start,) if taxi.ends is None else listed
        shifts.append(Shift(taxi.id, k, taxi.count, start, ends, *times, *charges, taxi.on_duty))
    return tuple(shifts)


def _number(kind: str, name: str, numbers: Mapping[str, int], *path: str | int) -> int:
    if name not in numbers:
        raise InputError(unknown(kind, name, numbers), path)
    return numbers[name]


def _charges(taxi: Taxi, kind: VehicleType) -> tuple[float, float]:
    """The kWh at the start, and the least at the end."""
    start = kind.battery if taxi.start_charge is None else taxi.start_charge
    kind.check_holds(start, "start_charge")
    kind.check_holds(taxi.end_charge, "end_charge")
    if start < kind.reserve:
        cause = f"{start:.10g} kWh is below the reserve of {shown(kind.id)}, which is {kind.reserve:.10g} kWh"
        raise InputError(cause, ("start_charge",))
    return start, taxi.end_charge
