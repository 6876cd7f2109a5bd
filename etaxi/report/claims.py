"""What a result says of itself, and how much of that the page may repeat."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from etaxi_core.checker import Verdict
from etaxi_core.history import COUNTS, STATISTICS, BoundMilestone, Milestone
from etaxi_core.instance import Instance
from etaxi_core.objectives import OBJECTIVES
from etaxi_core.overrides import other_rules, rules_of
from etaxi_core.results import summary
from etaxi_core.results.findings import OwnModel, Status
from etaxi_core.results.result import Result
from etaxi_core.rule import Rule, digest_of

_NONE_SHOWN = "so its status, bound and history are not shown."
_UNVERIFIED = "This result does not record which instance it solved, so its status, bound and history are unverified."
_OTHER_RULES = "Your rules may have changed since this was solved, so its status, bound and history are unverified."
_PLANLESS = (Status.INFEASIBLE, Status.UNKNOWN)


@dataclass(frozen=True)
class Claims:
    """`result` is None if the page may repeat nothing of it. `notice` says why, or that it is unverified."""

    verdict: Verdict
    planless: bool
    result: Result | None = None
    notice: str = ""

    @property
    def is_unverified(self) -> bool:
        return self.notice in (_UNVERIFIED, _OTHER_RULES)

    @property
    def notes(self) -> tuple[str, ...]:
        """A result's notes are claims too, as when they say why there is no plan."""
        return (self.result or self.verdict.instance).notes

    def facts(self) -> list[tuple[str, str]]:
        """The status, the plan's figures and the bounds, as labels and texts."""
        if self.result is None:
            if self.planless:
                return [("status", "the result has no plan to check")]
            status = f"feasible: {summary.MEANINGS['feasible']}" if self.verdict.valid else "invalid"
            return [("status", status), *summary.figures(self.verdict)]
        rows = [(label, self._qualified(label, text)) for label, text in summary.result_facts(self.result)[1:]]
        if not self.planless and "bound" not in dict(rows):
            rows.append(("bound", "none, so there is no certified gap"))
        rows += [] if self.is_unverified else summary.search_facts(self.result)
        return sorted(rows, key=lambda row: row[0] not in ("method", "policy", "model", "status", "bound", "fleet"))

    def _qualified(self, label: str, text: str) -> str:
        if self.is_unverified and label in ("status", "bound", "fleet"):
            return f"{text.partition(':' if label == 'status' else ',')[0]}: unverified"
        has_fleet_first = self.result is not None and self.result.vehicles_bound is not None
        return text + ", among plans with no more vehicles" * (label == "bound" and has_fleet_first)


def claims_of(document: Mapping[str, Any], verdict: Verdict, rules: Sequence[Rule] = ()) -> Claims:
    """A result's claims hold for the instance that it solved, and for the plan that it found."""
    instance, digest = verdict.instance, document.get("digest")
    planless = not verdict.plan.routes and document.get("status") in _PLANLESS
    if document.get("status") not in tuple(Status):
        return Claims(verdict, planless)
    causes = [f"{key} {rule}" for key, (rule, _) in other_rules(document.get("settings"), instance).items()]
    if digest not in (None, instance.digest):
        causes.append(f"the digest {digest}, where this one has {instance.digest}")
    if causes and digest != instance.digest:
        checked = "" if planless else " Its plan is checked against this instance."
        notice = f"This result is of another instance, {_NONE_SHOWN}{checked} That one had {' and '.join(causes)}."
        return Claims(verdict, planless, None, notice)
    try:
        result = _as_result(document, instance, None if planless else verdict)
    except (TypeError, KeyError, ValueError, OverflowError):
        return Claims(verdict, planless, None, f"Not all of this result can be read, {_NONE_SHOWN}")
    if not planless and not _is_borne_out(result, verdict, document):
        return Claims(verdict, planless, None, f"The check of its plan does not bear this result out, {_NONE_SHOWN}")
    settings = document.get("settings")
    if result.rules and not (isinstance(settings, Mapping) and settings.get("rules_digest") == digest_of(rules)):
        return Claims(verdict, planless, result, _OTHER_RULES)
    return Claims(verdict, planless, result, _UNVERIFIED if digest is None else "")


def as_solved(instance: Instance, rules: Mapping[str, Any]) -> Instance:
    """The instance under the rules of a solve, with a note of each one that is not its own."""
    own, solved = rules_of(instance), instance.with_rules(**rules)
    changes = [f"{key} {rule}" for key, rule in rules_of(solved).items() if rule != own[key]]
    return solved.with_notes(f"This page is for {change}, which is not the instance's own." for change in changes)


def _as_result(document: Mapping[str, Any], instance: Instance, verdict: Verdict | None) -> Result:
    own, fleet = document.get("own_model"), document.get("vehicles_bound")
    if own is not None:
        value = None if verdict is None else float(document["objective"])
        own = OwnModel(tuple(map(str, own["changes"])), own["sense"] == "maximised", value)
    plans, bounds = (document.get(key) or () for key in ("history", "bound_history"))
    return Result(
        instance,
        str(document.get("method", "not stated")),
        Status(document["status"]),
        verdict,
        bound=_number(document.get("bound")),
        bound_within_copies=_number(document.get("bound_within_copies")),
        vehicles_bound=None if fleet is None else int(fleet),
        seconds=_number(document.get("seconds")) or 0.0,
        interrupted=document.get("interrupted") is True,
        history=tuple(Milestone(*_moment(point), float(point["objective"]), point["vehicles"]) for point in plans),
        bound_history=tuple(BoundMilestone(*_moment(point), float(point["bound"])) for point in bounds),
        notes=tuple(map(str, document.get("notes") or ())),
        own_model=own,
        rules=tuple(map(str, document.get("rules") or ())),
        missed=tuple(map(str, document.get("missed") or ())) if document.get("simulated") is True else None,
        statistics=_statistics(dict(document.get("statistics") or {})),
    )


def _statistics(stated: Mapping[str, Any]) -> dict[str, float | None]:
    numbers = {key: _number(stated.get(key)) for key in STATISTICS}
    return numbers | {key: round(count) for key in COUNTS if (count := numbers[key]) is not None}


def _number(value: Any) -> float | None:
    return float(value) if isinstance(value, int | float) and abs(value) < 1e300 else None


def _moment(point: Any) -> tuple[float, int]:
    return float(point["seconds"]), int(point["iteration"])


def _is_borne_out(result: Result, verdict: Verdict, document: Mapping[str, Any]) -> bool:
    """Whether the plan is valid, still has the stated value, and does not beat the stated bound."""
    own, value = result.own_model, result.objective
    stated = _number(document.get("objective" if own is None else "instance_objective"))
    if not verdict.valid or result.status in _PLANLESS or stated is None or value is None:
        return False
    sign = -1 if (OBJECTIVES[verdict.instance.objective].maximise if own is None else own.maximised) else 1
    is_bounded = result.bound is None or sign * (result.bound - value) <= 1e-6 * max(1.0, abs(value))
    return is_bounded and math.isclose(stated, verdict.objective, rel_tol=1e-6, abs_tol=1e-6)
