from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from etaxi.plots.canvas import FAULT, axes, colour, label_routes, legend, rows_height, verdict_of
from etaxi_core.checker import Verdict
from etaxi_core.limits import TOLERANCE
from etaxi_core.result import Result


def plot_charge_and_load(source: Result | Verdict, ax: Axes | None = None) -> Axes:
    """One strip a route, from empty to full: charge as a share of the battery, and load of the payload."""
    verdict = verdict_of(source)
    instance, ax = verdict.instance, axes(ax, 10, rows_height(verdict))
    strips, charges, loads, flat = [], [], [], []

    def height(row: int, amount: float, full: float) -> float:
        return row + 0.38 - 0.76 * max(-0.15, min(1.15, amount / full if full else 0.0))

    for row, (route, visits) in enumerate(zip(verdict.plan.routes, verdict.schedules, strict=True)):
        taxi = instance.vehicle_types[instance.type_index[route.vehicle_type]]
        km, on_board, charge, load = 0.0, visits[0].load, [], []
        for visit in visits:
            km += visit.km
            charge += [(km, height(row, visit.charge_on_arrival + taken, taxi.battery)) for taken in (0, visit.charged)]
            load += [(km, height(row, kg, taxi.payload)) for kg in (on_board, visit.load)]
            on_board = visit.load
            if visit.charge_on_arrival < -TOLERANCE:
                flat.append(charge[-2])
        strips.append([(0, row - 0.38), (km, row - 0.38), (km, row + 0.38), (0, row + 0.38)])
        charges.append([(0, row + 0.38), *charge, (km, row + 0.38)])
        loads.append(load)
    ax.add_collection(PolyCollection(strips, facecolors="#F1F1F1"))
    ax.add_collection(PolyCollection(charges, facecolors=colour(2), alpha=0.45))
    ax.add_collection(LineCollection(loads, colors="#222222", linewidths=1.1))
    entries: list[tuple[object, str]] = [
        (Patch(facecolor=colour(2), alpha=0.45), "charge, as a share of the battery"),
        (Line2D([], [], color="#222222"), "load, as a share of the payload"),
    ]
    if flat:
        entries.append((ax.scatter([x for x, _ in flat], [y for _, y in flat], marker="x", color=FAULT), "below zero"))
    ax.autoscale_view()
    ax.set_xlabel("km along the route")
    label_routes(ax, verdict)
    legend(ax, entries, above=True)
    return ax
