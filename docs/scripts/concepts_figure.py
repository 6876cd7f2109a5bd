"""Draw the picture of docs/concepts.md from a real solve: python docs/scripts/concepts_figure.py"""

from itertools import pairwise
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import etaxi

FIGURE = Path(__file__).parents[1] / "figures" / "concepts.png"
COLOURS = ("#0072b2", "#d55e00")
MARKERS = {etaxi.Depot: ("s", "black"), etaxi.Customer: ("o", "dimgrey"), etaxi.Station: ("^", "#009e73")}
HOUR = 60

INSTANCE = etaxi.Instance(
    objective="distance",
    depot=etaxi.Depot(id="D", x=0, y=0, earliest=8 * HOUR, latest=13 * HOUR),
    customers=(
        etaxi.Customer(id="C1", x=12, y=20, demand=80, service=10, earliest=9 * HOUR, latest=9.5 * HOUR),
        etaxi.Customer(id="C2", x=38, y=22, demand=150, service=10, earliest=9.5 * HOUR, latest=11 * HOUR),
        etaxi.Customer(id="C3", x=-18, y=-6, demand=160, service=10, earliest=8 * HOUR, latest=9 * HOUR),
        etaxi.Customer(id="C4", x=-2, y=-18, demand=90, service=10, earliest=9 * HOUR, latest=10 * HOUR),
    ),
    stations=(etaxi.Station(id="S1", x=34, y=0),),
    vehicle_types=(etaxi.VehicleType(id="taxi", payload=300, battery=16, speed=45, charge_time=2, consumption=0.2),),
)
LABEL_SHIFTS = {"D": (32, -14), "C1": (0, 20), "C2": (0, 20), "C3": (-14, 22), "C4": (50, -2), "S1": (0, -18)}


def clock(minutes: float) -> str:
    return f"{minutes // HOUR:.0f}:{minutes % HOUR:02.0f}"


def draw_map(ax: Axes, routes: list[pd.DataFrame]) -> None:
    places = {node.id: node.position for node in INSTANCE.nodes}
    for number, (route, colour) in enumerate(zip(routes, COLOURS, strict=True), start=1):
        arrow = {"arrowstyle": "-|>", "color": colour, "lw": 2, "shrinkA": 7, "shrinkB": 7}
        for origin, destination in pairwise(route["stop"]):
            ax.annotate("", places[destination], places[origin], arrowprops=arrow)
        ax.plot([], [], color=colour, lw=2, label=f"route {number}")
    for node in INSTANCE.nodes:
        marker, colour = MARKERS[type(node)]
        ax.plot(*node.position, marker, color=colour, markersize=10)
        label = f"{type(node).__name__.lower()} {node.id}"
        if isinstance(node, etaxi.Customer):
            label = f"{node.id}: {node.demand:g} kg\n{clock(node.earliest)} to {clock(node.latest)}"
        ax.annotate(label, node.position, LABEL_SHIFTS[node.id], textcoords="offset points", ha="center", va="center")
    ax.set(title="A plan with two routes", xlabel="km", ylabel="km", xlim=(-31, 51), ylim=(-25, 33), aspect="equal")
    ax.legend(loc="lower right", frameon=False)


def draw_day(load: Axes, charge: Axes, route: pd.DataFrame) -> None:
    times = route[["arrival", "start", "departure"]].to_numpy().ravel()
    before = route["load"].shift(fill_value=route["load"].iloc[0])
    load.plot(times, pd.concat([before, before, route["load"]], axis=1).to_numpy().ravel(), color=COLOURS[0])
    level = route["charge_on_arrival"]
    charge.plot(times, pd.concat([level, level, level + route["charged"]], axis=1).to_numpy().ravel(), color=COLOURS[0])
    for visit in route.itertuples():
        for ax in (load, charge):
            ax.axvspan(visit.arrival, visit.departure, color="0.9", zorder=0)
        load.text((visit.arrival + visit.departure) / 2, 262, visit.stop, ha="center")
    load.set(title="Route 1 through the morning (grey: standing at a stop)", ylabel="load, kg", ylim=(-10, 295))
    hours = range(8 * HOUR, 12 * HOUR + 1, HOUR)
    charge.set(ylabel="charge, kWh", ylim=(0, 18), xticks=hours, xticklabels=map(clock, hours))


def main() -> None:
    schedule = etaxi.solve(INSTANCE).schedule()
    routes = sorted((route for _, route in schedule.groupby("route")), key=len, reverse=True)
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    axes = figure.subplot_mosaic([["map", "load"], ["map", "charge"]])
    axes["load"].sharex(axes["charge"])
    draw_map(axes["map"], routes)
    draw_day(axes["load"], axes["charge"], routes[0])
    for ax in axes.values():
        ax.spines[["top", "right"]].set_visible(False)
    figure.savefig(FIGURE, dpi=100)


if __name__ == "__main__":
    main()
