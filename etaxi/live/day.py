"""The fleet and the calls so far. It takes orders, and moves on in time."""

from collections.abc import Sequence
from contextlib import suppress

from etaxi.live.cab import Cab, Draft, whole_route
from etaxi.live.drafts import Drafter
from etaxi.live.fleet import Fleet
from etaxi.live.ledger import Ledger
from etaxi.live.orders import Broken, Charge, Order, Serve, id_of
from etaxi_core.clock import MINUTES_A_DAY
from etaxi_core.instance import Instance, Ride, Station
from etaxi_core.instance.tariffs import price_at
from etaxi_core.limits import TOLERANCE
from etaxi_core.plan import Plan
from etaxi_core.rule import Rule


class Day:
    def __init__(self, known: Instance, rules: Sequence[Rule], now: float, step: float) -> None:
        self.known, self.rules, self.now, self.step = known, rules, now, step
        self.ledger = Ledger(known)
        self.drafter = Drafter(known, self.ledger, rules)
        self.calls: list[Ride] = []
        self.open: dict[str, Ride] = {}
        """The calls that no cab has set off for, and whose pickups have not closed. The oldest comes first."""
        self.promised: dict[str, Cab] = {}
        """Those of them that a cab has orders for."""
        self.changes = 0
        """How often a call has been made, or a cab has set off."""
        self.fleet = Fleet(known)
        self.on_shift: list[Cab] = []
        # A taxi on duty needs a way to an end, if need be after a first charge. Those with the fewest ends go first.
        on_duty = (cab for cab in self.fleet.by_id.values() if cab.shift.on_duty)
        for cab in sorted(on_duty, key=lambda cab: len(cab.shift.ends)):
            ways = [[], *([Charge(cab, station)] for station in known.stations)]
            any(self.try_to_give(cab, orders) for orders in ways)

    def hear(self, calls: Sequence[Ride]) -> None:
        """Begin a step. The new calls must be in `known` already."""
        self.calls += calls
        self.changes += len(calls)
        self.open |= {call.id: call for call in calls}
        for call in [call for call in self.open.values() if call.pickup.latest < self.now - TOLERANCE]:
            del self.open[call.id]
        self.fleet.update(self.now, len(self.open))
        self.on_shift = self.fleet.begun_by(self.now)

    def price_at(self, station: Station) -> float:
        return price_at(self.known.tariff(station), self.now)

    def draft(self, cab: Cab, orders: Sequence[Order], unplugs: bool = True) -> Draft:
        """What the orders would make of the cab's day. Raises Broken."""
        if cab.is_done:
            raise Broken("time-window", "has ended its shift, or is on its way to its end")
        return self.drafter.draft(cab, orders, self.now, MINUTES_A_DAY + self.step, unplugs)

    def checked(self, cab: Cab, orders: Sequence[Order], unplugs: bool = True) -> Draft:
        """The same, if no other order stands for their calls."""
        instead = bool(orders and orders[0].instead)
        serving = (order for order in orders if isinstance(order, Serve))
        names = [name for order in serving for name in dict.fromkeys(str(id_of(call)) for call in order.calls)]
        for name in (name for name in names if name in self.known.ride_index):
            holder = self.promised.get(name)
            if names.count(name) > 1 or (holder and not (holder is cab and instead)):
                raise Broken("served-twice", f"is to serve {name}, but {(holder or cab).id} has that order already")
            if name not in self.open and not (instead and name in cab.aboard):
                if self.known.nodes[self.known.node_index[name]].latest < self.now - TOLERANCE:
                    raise Broken("time-window", f"is to serve {name}, whose pickup has closed")
                raise Broken("served-twice", f"is to serve {name}, but a taxi has set off for it already")
        return self.draft(cab, orders, unplugs)

    def adopt(self, draft: Draft) -> None:
        cab = draft.cab
        for leg in cab.ahead:
            self.promised.pop(leg.visit.stop, None)
        cab.past[-1], cab.ahead, cab.ending, cab.rule_cost = draft[1:]
        self.promised |= {leg.visit.stop: cab for leg in cab.ahead if leg.visit.kind == "pickup"}
        self.ledger.note(cab)
        self.fleet.about[cab] = None

    def try_to_give(self, cab: Cab, orders: Sequence[Order], unplugs: bool = True) -> bool:
        try:
            self.adopt(self.checked(cab, orders, unplugs))
        except Broken:
            return False
        return True

    def advance(self, until: float) -> None:
        """Begin every drive that is due before then."""
        for cab in self.fleet.about:
            while cab.ahead and cab.ahead[0].leaves < until:
                leg = cab.ahead.pop(0)
                cab.set_off(leg)
                self.changes += 1
                if leg.visit.kind == "pickup":
                    del self.open[leg.visit.stop], self.promised[leg.visit.stop]
            if not cab.is_done and cab.ending and cab.ending.legs and cab.ending.legs[0].leaves < until:
                self._head_for_the_end(cab, until)
            cab.is_done = cab.is_done or cab.shift.latest < until - TOLERANCE
        self.now = until

    def _head_for_the_end(self, cab: Cab, until: float) -> None:
        """Unless it may stay longer after all."""
        assert cab.ending
        with suppress(Broken):
            draft = self.draft(cab, [])
            if draft.ending and draft.ending.legs and draft.ending.legs[0].leaves > cab.ending.legs[0].leaves:
                self.adopt(draft)
        while cab.ending.legs and (leg := cab.ending.legs[0]).leaves < until and not cab.is_done:
            cab.is_done = leg.visit.kind != "station"
            if not cab.is_done:
                cab.set_off(leg)
                cab.ending = cab.ending._replace(legs=cab.ending.legs[1:])

    def close(self) -> Plan:
        """Every cab carries out its orders, and then goes to its end at once."""
        routes = []
        for cab in (cab for cab in self.fleet.by_id.values() if cab.ending):
            if not cab.is_done:
                with suppress(Broken):
                    self.adopt(self.drafter.draft(cab, [], self.now, 0.0))
            assert cab.ending
            routes.append(whole_route(self.known, cab, cab.past, cab.ahead, cab.ending))
        return Plan(tuple(routes), simulated=True)
