"""Show a route's schedule to the user's own rules. They judge it, and never reshape it."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from etaxi_core import route_view
from etaxi_core.checker.course import OPEN_END, Course
from etaxi_core.checker.schedule import Schedule
from etaxi_core.checker.verdict import Violation
from etaxi_core.errors import InputError, shown
from etaxi_core.route_view import RouteView
from etaxi_core.rule import Rule


def view_of(course: Course, visits: Schedule) -> RouteView:
    """`visits` are those of `drive`, with an open end if the route has one."""
    nodes = np.array([route_view.OPEN_END if visit.kind == OPEN_END else visit.node for visit in visits], np.int64)
    rows = [(v.arrival, v.start, v.departure, v.km, v.load, v.charge_on_arrival + v.charged) for v in visits]
    arrival, start, departure, km, load, charge = np.array(rows, float).T
    return route_view.new_view(
        course.shift.type, nodes, np.array([arrival, start, departure, km.cumsum(), load, charge])
    )


def rule_costs(rules: Sequence[Rule], course: Course, visits: Schedule) -> list[float]:
    """What each rule makes of the route. Each gets its own arrays, so none can change what another sees."""
    try:
        return [rule(view_of(course, visits)) for rule in rules]
    except InputError as error:
        stops = shown([step.stop for step in course.steps[:-1]])
        raise InputError(f"{error.cause}. It was given a route with the stops {stops}") from error.__cause__


def rule_violations(rules: Sequence[Rule], costs: Sequence[float], number: int) -> Iterator[Violation]:
    for rule, cost in zip(rules, costs, strict=True):
        if cost == math.inf:
            yield Violation("rule", number, None, 1, f"is forbidden by {rule}")
