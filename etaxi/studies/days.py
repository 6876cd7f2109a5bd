"""The runs of a study of policies: a simulated day, and the bound on any."""

from collections.abc import Iterable, Mapping
from pickle import loads
from typing import Any

from etaxi import methods
from etaxi.live.bound import bound_on_any_policy
from etaxi.live.policies import Policy, as_policy
from etaxi.live.simulating import check_day, simulate
from etaxi.options import Options
from etaxi.studies.runs import Record, record_of
from etaxi_core.instance import Instance
from etaxi_core.objectives import OBJECTIVES
from etaxi_core.rule import Rule, digest_of
from etaxi_core.user_code import by_value, code_digest
from etaxi_core.version import FORMAT, VERSION


class Simulation:
    """The policy travels as a pickle, so each day begins with a fresh copy of whatever it remembers."""

    def __init__(self, policy: Any, step: float, rules: tuple[Rule, ...]) -> None:
        (self.name, code), self.step, self.rules = as_policy(policy), step, rules
        self._code, self._digest = code and by_value(code, f"the policy {self.name}"), code_digest(code)

    def fingerprint(self) -> Any:
        return VERSION, "simulate", self.name, self._digest, float(self.step), digest_of(self.rules)

    def check_takes(self, instance: Instance) -> None:
        check_day(instance, self.step)

    def __call__(self, instance: Instance, seed: int) -> Record:
        policy: Any = Policy(self.name, loads(self._code) if self._code else None)
        return record_of(simulate(instance, policy, self.step, seed, bound=False, rules=self.rules))


def simulations(policies: Any, step: float, rules: tuple[Rule, ...]) -> list[tuple[str, Simulation]]:
    """Each with its name. `policies` is one, a list, or a dict by name."""
    if isinstance(policies, Mapping):
        return [(name, Simulation(policy, step, rules)) for name, policy in policies.items()]
    listed = policies if isinstance(policies, Iterable) and not isinstance(policies, str) else [policies]
    return [(one.name, one) for one in (Simulation(policy, step, rules) for policy in listed)]


class BoundOnPolicies:
    def fingerprint(self) -> Any:
        return VERSION, "bound on any policy"

    def __call__(self, instance: Instance, seed: int) -> Record:
        methods.load(Options())
        outcome = bound_on_any_policy(instance, lambda: False)
        sign, routes = -1 if OBJECTIVES[instance.objective].maximise else 1, outcome.vehicles_bound
        status = "infeasible" if outcome.bound == float("inf") else "unknown"
        bound = sign * outcome.bound if abs(outcome.bound) < float("inf") else None
        return {"format": FORMAT, "status": status, "bound": bound, "vehicles": routes, "vehicles_bound": routes}
