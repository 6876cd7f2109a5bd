"""Run methods and heuristics on instances, check every plan, and measure it against a reference."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from etaxi.options import Options
from etaxi.reading import EXAMPLE, load
from etaxi.studies.campaign import Campaign
from etaxi.studies.days import BoundOnPolicies, simulations
from etaxi.studies.outside import Budget, Command, Function, plan_record
from etaxi.studies.references import NONE, Reference, best_known_values, strongest
from etaxi.studies.runs import Method, Record, Run, Runner, failure
from etaxi.studies.tables import with_notes, with_statistics
from etaxi_core.checker import check
from etaxi_core.errors import InputError, at, shown
from etaxi_core.formats.disk.text import listed
from etaxi_core.instance import Instance
from etaxi_core.instance import validation as valid
from etaxi_core.notes import warn
from etaxi_core.objectives import OBJECTIVES
from etaxi_core.overrides import Overrides
from etaxi_core.rule import Rules, as_rules

Source = str | Path | Instance
COLUMNS = [
    *("instance", "method", "seed", "status", "objective", "vehicles", "seconds"),
    *("reference", "reference_value", "reference_vehicles", "extra_vehicles", "gap_pct", "hit", "reason", "sense"),
    "bound",
]
_HAS_PLAN = ("optimal", "optimal-within-copies", "feasible")
_NO_PLAN = {"infeasible": "it proved that there is no plan", "unknown": "it found no plan"}


def gap(
    instances: Source | Iterable[Source],
    methods: str | Sequence[str] = (),
    *,
    heuristics: Mapping[str, Callable[..., Any] | str] | None = None,
    commands: Mapping[str, str] | None = None,
    plans: Mapping[str, str | Path] | None = None,
    seeds: int | Sequence[int] = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    timeout: float | None = None,
    best_known: str | Path | pd.DataFrame | None = None,
    reference_time: float = 60.0,
    objective: str | None = None,
    recharge: str | None = None,
    copies: int | None = None,
    encoding: str | None = None,
    folder: str | Path | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    rounding: str | None = None,
    refusal_cost: float | None = None,
    rules: Rules = (),
    policies: Any = (),
    step: float = 1,
) -> pd.DataFrame:
    """Measure methods' gaps to an optimum, a bound or a best known value, with one row a run.

    docs/studies.md explains the columns. The other arguments are as in `solve` and `read`.

    Args:
        instances: One or several. Each is an Instance, a path, or "example:NAME".
        methods: etaxi's own methods.
        heuristics: Your functions by name, each a callable or "FILE.py:FUNCTION".
        commands: Your command lines, by name.
        plans: Your folders of plan files, by name.
        seeds: How many, counting from 0, or a list.
        time_limit: Seconds for each run. Without it, your heuristics are told 10.
        iterations: Annealing moves for each run. Your heuristics are told them too.
        timeout: Seconds after which your heuristic is killed. The default is 1.1 time limits plus 5 s.
        best_known: A CSV file or a table of published values.
        reference_time: Seconds that `bp` gets on an instance with no such value.
        folder: Where runs are saved, so that a later call repeats none.
        jobs: How many runs go side by side.
        scheduler: The address of a Dask scheduler.
        policies: Those of `simulate`, as a list or by name. `methods`, by default "auto", then stand for hindsight.
    """
    sources = [instances] if isinstance(instances, str | Path | Instance) else list(instances)
    named = _named(sources, encoding, Overrides(objective, recharge, rounding, refusal_cost))
    rules = as_rules(rules, *named.values())
    own = [methods] if isinstance(methods, str) else list(methods)
    seconds = 10.0 if time_limit is None else valid.number(time_limit, "time_limit", positive=True)
    timeout = 1.1 * seconds + 5 if timeout is None else valid.number(timeout, "timeout", positive=True)
    budget = Budget(seconds, timeout, None if iterations is None else valid.whole(iterations, "iterations", least=1))
    days = simulations(policies, step, rules)
    for (name, instance), (_, day) in product(named.items(), days[:1]):
        with at(name):
            day.check_takes(instance)
    of_own = {f"hindsight ({m})": m for m in own} or {"hindsight": "auto"}
    runners: list[tuple[str, Runner]] = [*days]
    for label, m in of_own.items() if days else zip(own, own, strict=True):
        runners.append((label, Method(Options(m, time_limit, iterations, copies=copies), rules)))
    runners += [(name, Function(function, budget)) for name, function in (heuristics or {}).items()]
    runners += [(name, Command(template, budget)) for name, template in (commands or {}).items()]
    _check_names([name for name, _ in runners] + list(plans or {}))
    seed_list = _seeds(seeds)
    table = {} if best_known is None else best_known_values(best_known, named, _aliases(named, sources), encoding)
    files = {method: _plan_files(Path(where), named, sources) for method, where in (plans or {}).items()}

    to_prove = [name for name in named if name not in table and reference_time]
    labels = [(name, "", 0) for name in to_prove]
    # A policy may take short cuts by way of depots, so what is proven of hindsight does not hold for it.
    runs = [
        Run(named[name], BoundOnPolicies() if days else Method(Options("bp", reference_time), rules))
        for name in to_prove
    ]
    for name, instance in named.items():
        labels += [(name, method, seed) for method, _ in runners for seed in seed_list]
        runs += [Run(instance, runner, seed) for _, runner in runners for seed in seed_list]
    records: dict[str, list[tuple[str, int, Record]]] = {name: [] for name in named}
    for (name, method, seed), record in zip(labels, Campaign(folder, jobs, scheduler).run("gap", runs), strict=True):
        records[name].append((method, seed, record))

    rows: list[dict[str, Any]] = []
    notes: list[tuple[str, ...]] = []
    for name, instance in named.items():
        proofs = (record for method, _, record in records[name] if not method or (method in own and not days))
        reference = table.get(name) or strongest(proofs, OBJECTIVES[instance.objective].maximise)
        remarks = (*_notes(instance, table.get(name)), *_why_no_reference(name, reference, records[name]))
        for method, paths in files.items():
            found = [plan_record(path, instance, path.name) for path in paths[name]]
            missing = [failure("missing", f"no file is named after {name}")]
            records[name] += [(method, number, record) for number, record in enumerate(found or missing)]
        for method, seed, record in records[name]:
            if method or record["status"] == "crashed":
                row = {"instance": name, "method": method or "bp (reference)", "seed": seed}
                row |= {key: record.get(key) for key in ("bound", "statistics")}
                rows.append(
                    row | _judged(instance, record if days else record | {"simulated": False}, reference, rules)
                )
                notes.append(remarks)
    kinds = dict.fromkeys(("vehicles", "reference_vehicles", "extra_vehicles"), "Int64") | {"hit": "boolean"}
    kinds |= dict.fromkeys(("objective", "seconds", "reference_value", "gap_pct", "bound"), "float")
    return with_notes(with_statistics(pd.DataFrame(rows, columns=COLUMNS).astype(kinds), rows), notes)


def _why_no_reference(name: str, reference: Reference, records: list[tuple[str, int, Record]]) -> list[str]:
    """A note, which is also a warning, if the run for the reference was refused."""
    reasons = [record["reason"] for method, _, record in records if not method and record["status"] == "refused"]
    notes = [f"{name} has no reference, so no gaps: {reason}." for reason in reasons if reference.kind == NONE]
    for note in notes:
        warn(note)
    return notes


def _notes(instance: Instance, best_known: Reference | None) -> tuple[str, ...]:
    if best_known and best_known.vehicles is None and OBJECTIVES[instance.objective].fleet_first:
        return (*instance.notes, "The best known value gives no vehicles, so the distance alone is compared.")
    return instance.notes


def _missed(record: Record) -> str:
    return f"it missed {listed(record['missed'])}" if record.get("missed") else ""


def _judged(instance: Instance, record: Record, reference: Reference, rules: Rules) -> dict[str, Any]:
    objective = OBJECTIVES[instance.objective]
    row = {
        "status": record["status"],
        "seconds": record.get("seconds"),
        "reference": reference.kind,
        "reference_value": reference.value,
        "reference_vehicles": reference.vehicles if objective.fleet_first else None,
        "hit": False if reference.kind in ("optimum", "best known") else None,
        "reason": record.get("reason") or _missed(record) or _NO_PLAN.get(record["status"], ""),
        "sense": "vehicles, then min" if objective.fleet_first else "max" if objective.maximise else "min",
    }
    if record["status"] not in _HAS_PLAN:
        return row
    verdict = check(instance, record, rules)
    if not verdict.valid:
        more = len(verdict.violations) - 1
        return row | {
            "status": "invalid",
            "reason": str(verdict.violations[0]) + (f" (and {more} more)" * (more > 0)),
        }
    return row | {"objective": verdict.objective, "vehicles": verdict.vehicles} | reference.judge(verdict)


def _named(sources: list[Source], encoding: str | None, overrides: Overrides) -> dict[str, Instance]:
    """The instances under `overrides`, by names that differ."""
    if not sources:
        raise InputError("there are no instances")
    named: dict[str, Instance] = {}
    for source in sources:
        instance = load(source, encoding)
        name = stem = instance.name or "instance"
        while name in named:
            name = f"{stem} ({len(named) + 1})" if name == stem else f"{name}'"
        with at(name):
            named[name] = instance.with_rules(*overrides)
    return named


def _aliases(named: dict[str, Instance], sources: list[Source]) -> dict[str, list[str]]:
    """Each instance's name and its file's. The file's comes first where several instances bear one name."""
    bearers = Counter(instance.name.casefold() for instance in named.values())
    aliases = {}
    for (name, instance), source in zip(named.items(), sources, strict=True):
        of_file = []
        if not isinstance(source, Instance):
            path = Path(os.path.abspath(str(source).removeprefix(EXAMPLE)))
            of_file = [str(source), path.name, path.stem]
        aliases[name] = [*of_file, name, instance.name] if bearers[instance.name.casefold()] > 1 else [name, *of_file]
    return aliases


def _check_names(names: list[str]) -> None:
    if not names:
        raise InputError("there is nothing to judge; give a method, a heuristic, a command or a folder of plans")
    for name in names:
        if names.count(valid.text(name, "method")) > 1:
            raise InputError(f"two methods are named {shown(name)}")


def _seeds(seeds: int | Sequence[int]) -> list[int]:
    if isinstance(seeds, Iterable):
        return [valid.whole(seed, "seeds") for seed in seeds]
    return list(range(valid.whole(seeds, "seeds", least=1)))


def _plan_files(folder: Path, named: dict[str, Instance], sources: list[Source]) -> dict[str, list[Path]]:
    """Each file goes to the instance with the longest name, or file name, that its own name starts with."""
    if not folder.is_dir():
        raise InputError("is not a folder of plans", place=str(folder))
    stems = {Path(s).stem: name for s, name in zip(sources, named, strict=True) if not isinstance(s, Instance)}
    aliases = sorted((stems | {name: name for name in named}).items(), key=lambda pair: -len(pair[0]))
    files: dict[str, list[Path]] = {name: [] for name in named}
    # Published sets keep C101.sol beside C101.txt, and the second is no plan.
    instance_files = {Path(s).resolve() for s in sources if not isinstance(s, Instance)}
    others = (p for p in folder.iterdir() if p.resolve() not in instance_files)
    for path in sorted(p for p in others if p.suffix.lower() in (".json", ".txt", ".sol")):
        for alias, name in aliases:
            if re.match(re.escape(alias) + r"(?![^\W_])", path.name, re.IGNORECASE):
                files[name].append(path)
                break
    return files
