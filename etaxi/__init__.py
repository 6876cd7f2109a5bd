"""Route a mixed fleet of electric taxis: read an instance, solve it, check a plan, run a study."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from etaxi_core.version import VERSION as __version__

if TYPE_CHECKING:
    from etaxi.charging import ChargedRoute, RouteCharger, charge
    from etaxi.examples import example
    from etaxi.live.orders import Charge, Serve, Wait
    from etaxi.live.simulating import simulate
    from etaxi.live.view import TaxiView, View
    from etaxi.reading import read
    from etaxi.report import write_report
    from etaxi.solving import solve
    from etaxi.studies.gap import gap
    from etaxi.studies.sensitivity import sensitivity
    from etaxi.studies.statistics import compare, summarise
    from etaxi.studies.tables import write_table
    from etaxi.studies.tradeoff import tradeoff
    from etaxi.studies.tune import main_effects, tune
    from etaxi_core.checker import Verdict, Violation, check, route_is_feasible
    from etaxi_core.clock import Clock
    from etaxi_core.errors import InputError, SolverError
    from etaxi_core.formats.city.build import from_city
    from etaxi_core.formats.city.sources import read_roads
    from etaxi_core.formats.files import read_plan
    from etaxi_core.formats.instance_writer import write
    from etaxi_core.formats.tables.frames import from_frames, to_frames
    from etaxi_core.generators import generate
    from etaxi_core.instance import Customer, Depot, Instance, Node, Physics, Ride, RideEnd, Station, Taxi, VehicleType
    from etaxi_core.instance.document import from_dict, to_dict
    from etaxi_core.plan import Plan, Route
    from etaxi_core.results.findings import Status
    from etaxi_core.results.result import Result
    from etaxi_core.route_view import RouteView
    from etaxi_core.rule import Rule

# Names are imported on first use, so that the command line starts quickly.
_HOMES = {
    "etaxi.charging": "ChargedRoute RouteCharger charge",
    "etaxi.examples": "example",
    "etaxi.live.orders": "Charge Serve Wait",
    "etaxi.live.simulating": "simulate",
    "etaxi.live.view": "TaxiView View",
    "etaxi.reading": "read",
    "etaxi.report": "write_report",
    "etaxi.solving": "solve",
    "etaxi.studies.gap": "gap",
    "etaxi.studies.sensitivity": "sensitivity",
    "etaxi.studies.statistics": "compare summarise",
    "etaxi.studies.tables": "write_table",
    "etaxi.studies.tradeoff": "tradeoff",
    "etaxi.studies.tune": "main_effects tune",
    "etaxi_core.checker": "Verdict Violation check route_is_feasible",
    "etaxi_core.clock": "Clock",
    "etaxi_core.instance.document": "from_dict to_dict",
    "etaxi_core.errors": "InputError SolverError",
    "etaxi_core.formats.city.build": "from_city",
    "etaxi_core.formats.city.sources": "read_roads",
    "etaxi_core.formats.files": "read_plan",
    "etaxi_core.formats.instance_writer": "write",
    "etaxi_core.formats.tables.frames": "from_frames to_frames",
    "etaxi_core.generators": "generate",
    "etaxi_core.instance": "Customer Depot Instance Node Physics Ride RideEnd Station Taxi VehicleType",
    "etaxi_core.plan": "Plan Route",
    "etaxi_core.results.findings": "Status",
    "etaxi_core.results.result": "Result",
    "etaxi_core.route_view": "RouteView",
    "etaxi_core.rule": "Rule",
}

__all__ = [
    "Charge", "ChargedRoute", "Clock", "Customer", "Depot", "InputError", "Instance", "Node", "Physics", "Plan",
    "Result", "Ride", "RideEnd", "Route", "RouteCharger", "RouteView", "Rule", "Serve", "SolverError", "Station",
    "Status", "Taxi", "TaxiView", "VehicleType", "Verdict", "View", "Violation", "Wait", "__version__", "charge",
    "check", "compare", "example", "from_city", "from_dict", "from_frames", "gap", "generate", "main_effects", "read",
    "read_plan", "read_roads", "route_is_feasible", "sensitivity", "simulate", "solve", "summarise", "to_dict",
    "to_frames", "tradeoff", "tune", "write", "write_report", "write_table",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(module), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
