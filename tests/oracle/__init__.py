"""An exhaustive solver and random instances for fleets. It shares nothing with etaxi and reads documents itself."""

from .instances import random_chargers, random_durations, random_fleet, random_rides
from .plans import best_plan, optimum, plan_value
from .random_rules import RULE_KEYS, random_rules
from .routes import route_value

__all__ = [
    "RULE_KEYS",
    "best_plan",
    "optimum",
    "plan_value",
    "random_chargers",
    "random_durations",
    "random_fleet",
    "random_rides",
    "random_rules",
    "route_value",
]
