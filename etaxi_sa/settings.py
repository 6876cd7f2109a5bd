"""The annealer's settings. Costs are in units of the instance's mean arc cost, so one set serves all."""

from dataclasses import dataclass, fields, replace

from etaxi_core.errors import InputError
from etaxi_core.instance import validation as valid
from etaxi_core.network import Network
from etaxi_sa.traits import TINY, fineness, has_many_shapes, is_smooth, zigzags

_WHERE_MANY_SHAPES = {"removed_customers": 1.15, "longest_string": 0.8, "penalty_growth": 3.0, "cycle_moves": 1 / 3}
"""Factors on the settings. Here, coolings are short and many, and a move may reach three routes."""
_WHERE_SMOOTH = {"start_temperature": 0.7, "end_temperature": 1.3}
_WHERE_DRIVING_PAYS = {"start_temperature": 0.25, "end_temperature": 0.25, "removed_customers": 0.5, "cycle_moves": 3.0}
"""Long routes tie distant stops together, so a plan is easier to spoil and slower to rebuild."""
_WITH_TRADES = {"start_temperature": 0.45, "longest_string": 0.2, "tail_swap_rate": 0.2, "cycle_moves": 4.0}
_WITH_CURVES = {"start_temperature": 0.4, "end_temperature": 0.4, "placement_margin": 2.5}
"""Moves are slower, so less heat fits the time. And the choice between fast and slow stations is worth more."""


@dataclass(frozen=True)
class AnnealerSettings:
    start_temperature: float = 2.5
    end_temperature: float = 0.07
    removed_customers: float = 8.0
    """The mean number of customers that one ruin removes."""
    longest_string: float = 10.0
    split_rate: float = 0.5
    """How often a removed string spares a run of stops in its middle."""
    blink_rate: float = 0.01
    """How often an insertion overlooks a position."""
    drop_idle_rate: float = 0.5
    tail_swap_rate: float = 0.5
    retype_rate: float = 0.15
    station_tries: float = 8.0
    """How many positions that lack charge an insertion tries to mend with a station."""
    placement_margin: float = 0.15
    """A candidate within this of acceptance has its stations placed anew."""
    least_penalty: float = 0.5
    """The floor on the price of leaving a customer out."""
    penalty_growth: float = 0.001
    mean_absent: float = 2.0
    """Penalties settle where at most this many customers are left out, on average."""
    fleet_share: float = 0.2
    """The most of the budget that goes to removing routes."""
    cycle_moves: float = 600.0
    """Moves for each customer in one cooling; a longer budget is split into several."""

    def __post_init__(self) -> None:
        for field in fields(self):
            share = field.name.endswith(("_rate", "_share"))
            if valid.number(getattr(self, field.name), field.name, positive=not share) > 1 and share:
                raise InputError("must lie between 0 and 1", (field.name,))

    def scaled_for(self, network: Network) -> "AnnealerSettings":
        customers, heat, scaled = len(network.customers), fineness(network), self
        factors = [
            {"start_temperature": heat, "end_temperature": heat},
            _WHERE_MANY_SHAPES if has_many_shapes(network) else {},
            _WHERE_SMOOTH if is_smooth(network) else {},
            _WHERE_DRIVING_PAYS if network.driving_pays and customers > TINY else {},
            _WITH_TRADES if zigzags(network) else {},
            _WITH_CURVES if network.switches["has_curves"] and customers > TINY else {},
        ]
        for some in factors:
            scaled = replace(scaled, **{name: getattr(scaled, name) * factor for name, factor in some.items()})
        return scaled
