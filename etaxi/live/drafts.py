"""What some orders would make of a cab's day. A draft is valid, and says how the cab could then end its shift."""

from collections import Counter
from collections.abc import Sequence
from numbers import Real
from typing import Any

from etaxi.live.cab import Cab, Draft, charge_after
from etaxi.live.driving import Driver, Stretch
from etaxi.live.endings import Ender
from etaxi.live.ledger import Ledger
from etaxi.live.orders import Broken, Charge, Order, Serve, id_of
from etaxi_core.checker.course import node_kind
from etaxi_core.errors import shown
from etaxi_core.instance import Instance
from etaxi_core.limits import ROUNDING
from etaxi_core.rule import Rule


class Drafter:
    def __init__(self, known: Instance, ledger: Ledger, rules: Sequence[Rule]) -> None:
        self._known, self.driver = known, Driver(known, ledger)
        self._ender = Ender(known, self.driver, ledger, rules)

    def draft(self, cab: Cab, orders: Sequence[Order], now: float, patience: float, unplugs: bool = True) -> Draft:
        """Raises Broken. The first order says whether they all come `instead`, which ends a recharge if it `unplugs`.

        The cab would stay where its orders leave it for as long as it may, but for no more than `patience` minutes.
        """
        instead = bool(orders and orders[0].instead)
        current = self.driver.unplugged(cab, now) if instead and unplugs else cab.past[-1]
        draft = Draft(cab, current, [] if instead else cab.ahead)
        aboard = [leg.visit.stop for leg in cab.ahead if leg.visit.stop in cab.aboard] if instead else []
        stops, targets = self._stops(draft, orders, aboard)
        if stops:
            origin, *begun = cab.past[cab.last_empty :] if aboard else [draft.last]
            legs = self.driver.onward(cab, Stretch(origin, begun, stops, targets), now)
            draft = draft._replace(ahead=draft.ahead + legs)
        has_route = draft.ahead or cab.has_left or cab.shift.on_duty
        return self._ender.ended(draft, now, patience) if has_route else draft

    def _stops(self, draft: Draft, orders: Sequence[Order], aboard: list[str]) -> tuple[list[str], dict[int, float]]:
        named = [id_of(call) for call in orders[0].calls] if orders and isinstance(orders[0], Serve) else []
        stops, targets = [name for name in aboard if name not in named], dict[int, float]()
        for order in orders:
            if isinstance(order, Serve):
                stops += self._ends_of_rides(order, aboard)
            elif isinstance(order, Charge):
                target = draft.cab.kind.battery if order.to is None else order.to
                if isinstance(target, bool) or not isinstance(target, Real) or not target >= 0:
                    raise Broken("charge", f"is to charge to {shown(target)}, which is no number of kWh")
                station = self._place(order.station, "station")
                if stops or station != draft.last.stop or target > charge_after(draft.last) + ROUNDING:
                    targets[len(stops)] = float(target)
                    stops.append(station)
            elif order.depot is not None:
                depot = self._place(order.depot, "depot")
                stops += [depot] * (depot != (stops or [draft.last.stop])[-1])
        return stops, targets

    def _ends_of_rides(self, order: Serve, aboard: list[str]) -> list[str]:
        names = [self._place(call, "pickup") for call in order.calls]
        left = {name: 2 - (name in aboard) - count for name, count in Counter(names).items()}
        for name in (name for name, count in left.items() if count < 0):
            raise Broken("served-twice", f"is to stop for {name} more often than it has ends left")
        return names + [name for name, count in left.items() if count]

    def _place(self, thing: Any, kind: str) -> str:
        name = id_of(thing)
        number = self._known.node_index.get(name) if isinstance(name, str) else None
        if number is None or node_kind(self._known, number) != kind:
            wanted = "call that has been made" if kind == "pickup" else kind
            raise Broken("order", f"is sent to {shown(name)}, which is no {wanted}")
        return str(name)
