"""Which rows of the page a violation is about. It names a route and an id, and an id may stand for several visits."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from etaxi_core.checker import Verdict
from etaxi_core.checker.plugs import clashes
from etaxi_core.checker.schedule import Visit
from etaxi_core.instance import VehicleType
from etaxi_core.limits import TOLERANCE

_AT_THE_FIRST_VISIT = ("payload", "seats", "shared", "types", "volume")
_AT_THE_LAST_VISIT = ("time-window", "end", "end-charge", "ride-time", "pairing", "max-visits", "max-duration")


class Broken:
    """The names of the broken rules, as one text for each id, route and visit."""

    def __init__(self, verdict: Verdict) -> None:
        self._rules: dict[object, dict[str, None]] = defaultdict(dict)
        instance, visits_to = verdict.instance, defaultdict[object, list[Visit]](list)
        for number, visits in enumerate(verdict.schedules if verdict.violations else (), start=1):
            for visit in visits:
                visits_to[number, visit.stop].append(visit)
        for violation in verdict.violations:
            rule, route, stop = violation.rule, violation.route, violation.stop
            self._rules[stop][rule] = self._rules[route][rule] = None
            if route is not None and rule != "plugs":
                kind = instance.vehicle_types[instance.type_index[verdict.plan.routes[route - 1].vehicle_type]]
                for visit in _culprits(rule, visits_to[route, stop], kind):
                    self._rules[route, visit][rule] = None
        for clash in clashes(instance, verdict.schedules) if verdict.violations else ():
            self._rules[clash.route, clash.visit]["plugs"] = None

    def __getitem__(self, key: str | int | tuple[int, Visit]) -> str:
        """`key` is an id, a route's number, or that number and one of its visits."""
        return ", ".join(self._rules.get(key, ())) if self._rules else ""


def _culprits(rule: str, visits: Sequence[Visit], kind: VehicleType) -> Iterable[Visit]:
    if showing := [visit for visit in visits if _excess(rule, visit, kind) > TOLERANCE]:
        return showing
    return visits[:1] if rule in _AT_THE_FIRST_VISIT else visits[-1:] if rule in _AT_THE_LAST_VISIT else visits


def _excess(rule: str, visit: Visit, kind: VehicleType) -> float:
    """By how much the visit's own figures break the rule."""
    return {
        "time-window": max(visit.start - visit.latest, visit.earliest - min(visit.start, visit.departure)),
        "timing": max(visit.arrival - visit.start, visit.finish - visit.departure),
        "battery": kind.reserve - visit.charge_on_arrival,
    }.get(rule, 0.0)
