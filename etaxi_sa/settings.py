"""The annealer's settings. Costs are in units of the instance's mean arc cost, so one set serves all."""

from dataclasses import dataclass, fields, replace

from etaxi_core.errors import InputError
from etaxi_core.instance import validation as valid
from etaxi_core.network import Network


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
        customers = max(1, len(network.customers))
        # Where customers lie closer together, moves change the cost by less.
        heat, ruin, patience = min(1.0, 100 / customers) ** 0.6, 1.0, 1.0
        if network.driving_pays and customers > 12:
            # Long routes tie distant stops together, so a plan is easier to spoil and slower to rebuild.
            heat, ruin, patience = heat / 4, 0.5, 3.0
        margin = self.placement_margin
        if network.switches["has_curves"] and customers > 12:
            # Moves are slower, so less heat fits the time. And the choice between fast and slow stations is worth more.
            heat, margin = heat * 0.4, margin * 2.5
        return replace(
            self,
            start_temperature=self.start_temperature * heat,
            end_temperature=self.end_temperature * heat,
            removed_customers=self.removed_customers * ruin,
            placement_margin=margin,
            cycle_moves=self.cycle_moves * patience,
        )
