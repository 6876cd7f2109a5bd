"""One run of a campaign, and the record that it leaves. A run never raises: a failure is a record."""

from __future__ import annotations

import hashlib
import json
import time
from dataclasses import dataclass, replace
from typing import Any, Protocol

from etaxi.methods import load, refuse_early
from etaxi.options import Options
from etaxi.solving import solve
from etaxi_core.errors import InputError
from etaxi_core.instance import Instance
from etaxi_core.results.result import Result
from etaxi_core.rule import Rule, digest_of
from etaxi_core.version import FORMAT, VERSION

Record = dict[str, Any]
"""A result document, or else a `status` of "crashed", "timeout", "refused" or "invalid" with a `reason`.

That of a user's heuristic also lists the `files` that it read.
"""


class Runner(Protocol):
    def fingerprint(self) -> Any:
        """Plain data that changes whenever the runner's results could."""

    def __call__(self, instance: Instance, seed: int) -> Record: ...


def failure(status: str, reason: str, seconds: float | None = None) -> Record:
    return {"format": FORMAT, "status": status, "reason": reason, "seconds": seconds}


@dataclass(frozen=True)
class Method:
    """One of etaxi's own methods."""

    options: Options
    rules: tuple[Rule, ...] = ()

    def fingerprint(self) -> Any:
        return VERSION, self.options.to_dict(), *([digest_of(self.rules)] if self.rules else [])

    def check_takes(self, instance: Instance) -> None:
        """Raise InputError if the method would refuse every run of a problem that goes beyond the paper's."""
        if instance.format > 1 or self.rules:
            refuse_early(instance, self.options, self.rules)

    def __call__(self, instance: Instance, seed: int) -> Record:
        load(self.options)
        return record_of(solve(instance, rules=self.rules, **replace(self.options, seed=seed).to_dict()))


def record_of(result: Result) -> Record:
    if result.interrupted:
        raise KeyboardInterrupt
    return result.to_dict() | ({"notes_of_reading": list(result.instance.notes)} if result.instance.notes else {})


@dataclass(frozen=True)
class Run:
    instance: Instance
    runner: Runner
    seed: int = 0

    @property
    def key(self) -> str:
        problem = self.instance.digest, self.instance.name, repr(self.instance.clock)
        text = json.dumps([problem, self.runner.fingerprint(), self.seed], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:24]


def perform(key: str, run: Run) -> tuple[str, Record]:
    began = time.perf_counter()
    try:
        return key, run.runner(run.instance, run.seed)
    except InputError as error:
        return key, failure("refused", str(error))
    except Exception as error:
        return key, failure("crashed", f"{type(error).__name__}: {error}", time.perf_counter() - began)
