"""Build the Pyomo model of an instance, as printed or strengthened."""

from typing import Any

from etaxi_core.errors import InputError
from etaxi_core.instance import Instance
from etaxi_core.instance import validation as valid
from etaxi_core.kept import refuse_unkept
from etaxi_milp.model.changes import record
from etaxi_milp.model.durations import limit_durations
from etaxi_milp.model.fuel import add_tanks, use_battery_first
from etaxi_milp.model.lateness import price_lateness
from etaxi_milp.model.layout import Layout
from etaxi_milp.model.minutes import price_minutes
from etaxi_milp.model.paper import add_battery_and_time, paper_model
from etaxi_milp.model.plugs import limit_plugs
from etaxi_milp.model.prices import price_charges
from etaxi_milp.model.refusals import add_refusals
from etaxi_milp.model.rides import add_rides
from etaxi_milp.model.strengthened import strengthen
from etaxi_milp.model.taxis import add_taxis, limit_ends
from etaxi_milp.model.volumes import add_volumes


def build_model(
    instance: Instance, copies: int | None = None, strengthened: bool = True, spare_minutes: float = 1440.0
) -> Any:
    """A Pyomo ConcreteModel, to add to and pass to `solve_model`.

    `copies` is as in `solve`. `strengthened` chooses `milp` over the model as printed. See docs/milp.md.
    `spare_minutes` is how long your constraints may make a route wait, where no closing time ends the day sooner.
    """
    refuse_unkept("milp" if strengthened else "milp-paper", instance)
    layout = Layout(instance, copies, strengthened, valid.number(spare_minutes, "spare_minutes"))
    if not strengthened:
        _refuse_what_it_cannot_express(layout)
    model = paper_model(layout)
    if layout.tanks:
        add_tanks(model)
    (strengthen if strengthened else add_battery_and_time)(model)
    _extend(model, instance)
    record(model)
    return model


def _extend(model: Any, instance: Instance) -> None:
    """Add the further rules that the instance has. Chargers and swaps are part of the strengthened model."""
    if instance.taxis is not None:
        add_taxis(model)
    if any(depot.max_visits is not None for depot in (instance.depot, *instance.depots)):
        limit_ends(model)
    if instance.allows_refusals:
        add_refusals(model)
    if instance.rides:
        add_rides(model)
    if any(kind.max_duration is not None for kind in instance.vehicle_types):
        limit_durations(model)
    if model.layout.network.is_timed:
        price_minutes(model)
    if instance.uses("volume"):
        add_volumes(model)
    if model.layout.network.terms["late_cost"].any():
        price_lateness(model)
    if model.layout.network.terms["surcharge"].any():
        price_charges(model)
    if model.layout.tanks:
        use_battery_first(model)
    if instance.uses("plugs"):
        limit_plugs(model)


def _refuse_what_it_cannot_express(layout: Layout) -> None:
    if layout.network.instance.recharge != "full":
        raise InputError("milp-paper cannot express partial recharge; use the method milp")
    if looping := layout.on_idle_cycles(0.0):
        raise InputError(
            f"milp-paper cannot rule out a cycle of no time and no load through {', '.join(looping[:5])}; "
            "use the method milp"
        )
