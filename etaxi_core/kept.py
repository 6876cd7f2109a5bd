"""Which of the newer rules each method keeps. It refuses the others by name, so none is ever dropped."""

from collections.abc import Sequence

from etaxi_core.errors import InputError
from etaxi_core.instance import Instance
from etaxi_core.instance.versions import FORMAT_3_KEYS
from etaxi_core.rule import Rule, names_of

OWN_RULES = "rules"
"""In the table, this stands for the user's own rules."""

_BY_ALL = "max_duration fuel_price co2_price co2_per_litre called"
_ALL = "types volume max_volume due late_cost price fee swap fuel_per_kwh rules"
_KEPT = {
    "sa": f"{_ALL} plugs tariff",
    # `auto` runs both `sa` and `bp`.
    "auto": f"{_ALL} plugs tariff",
    # `bp` starts from a short run of `sa`.
    "bp": f"{_ALL} plugs tariff",
    # This is also `build_model` and `export`. Its claims are tried against a short run of `sa`.
    "milp": _ALL.replace(OWN_RULES, "plugs"),
    # This is also `RouteCharger`. It still refuses a whole plan whose best stations have too few plugs.
    "charge": f"{_ALL} plugs",
}
"""The keys of format 3 that each keeps, beyond `_BY_ALL`. Any other method is for the paper's problem."""


def kept_keys(method: str) -> list[str]:
    return f"{_BY_ALL} {_KEPT.get(method, '')}".split()


def refuse_unkept(method: str, instance: Instance, rules: Sequence[Rule] = ()) -> None:
    """Raise InputError, naming them, if `method` cannot keep some of the instance's keys or the user's `rules`."""
    if method not in _KEPT:
        instance.refuse_format_2(method)
    # A tariff of one price is that price.
    is_flat = all(len({price for _, price in instance.tariff(station)}) == 1 for station in instance.stations)
    kept = kept_keys(method) + ["tariff"] * is_flat
    if keys := [key for key in FORMAT_3_KEYS if instance.uses(key) and key not in kept]:
        raise InputError(f"{method} cannot keep: {', '.join(keys)}")
    if rules and OWN_RULES not in kept:
        way_out = "; use a Pyomo constraint" * method.startswith("milp")
        raise InputError(f"{method} cannot keep your own rules: {', '.join(names_of(rules))}{way_out}")
