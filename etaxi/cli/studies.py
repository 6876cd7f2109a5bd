"""The commands `gap`, `sensitivity`, `tradeoff` and `tune`."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from etaxi.cli import shared
from etaxi_core.errors import InputError, shown
from etaxi_core.overrides import Overrides

Folder = Annotated[
    Path,
    Option("--output", "-o", help="The folder for tables, figures and saved runs. Use it again to resume."),
]
Jobs = Annotated[int, Option(help="Runs side by side on this machine.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Send the runs to this Dask scheduler.")]
_MOST_STEPS = 1000


@shared.with_overrides
def gap(
    overrides: Overrides,
    sources: Annotated[list[str], Argument(metavar="INSTANCE...", help=shared.INSTANCE_HELP)],
    output: Folder = Path("etaxi-gap"),
    method: Annotated[
        list[str] | None, Option(help="One of etaxi's methods. Repeatable, as are the next three.")
    ] = None,
    heuristic: Annotated[list[str] | None, Option(help="Your function, as [NAME=]FILE.py:FUNCTION.")] = None,
    command: Annotated[
        list[str] | None,
        Option(help='Your program, as "[NAME=]program {instance} {plan} {seed} {time_limit}".'),
    ] = None,
    plans: Annotated[list[str] | None, Option(help="Your plan files, as [NAME=]FOLDER, named after instances.")] = None,
    seeds: Annotated[int, Option(help="How many seeds to run, counting from 0.")] = 1,
    time_limit: shared.TimeLimit = None,
    iterations: shared.Iterations = None,
    timeout: Annotated[float | None, Option(help="When your heuristic is killed: 1.1 time limits and 5 s.")] = None,
    best_known: Annotated[
        Path | None, Option(help="A CSV to compare with: instance (its name or file name), objective and vehicles.")
    ] = None,
    reference_time: Annotated[float, Option(help="Seconds of bp for each instance's optimum or bound.")] = 60,
    copies: shared.Copies = None,
    encoding: shared.Encoding = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    rule: shared.RuleOption = None,
    policy: Annotated[
        list[str] | None, Option(help="auto, nearest or [NAME=]FILE.py:NAME, to set beside hindsight. Repeatable.")
    ] = None,
    step: shared.Step = 1.0,
) -> None:
    """Measure methods, your heuristic or your plans against optima, bounds or best known values."""
    from etaxi import plots
    from etaxi.studies import gap as study
    from etaxi.studies.folder import StudyFolder
    from etaxi.studies.statistics import compare, summarise
    from etaxi.studies.tables import to_text

    functions = _by_name(heuristic, lambda spec: spec.rpartition(":")[2])
    policies = _by_name(policy, lambda spec: spec.rpartition(":")[2])
    programs = _by_name(command, lambda _: "command")
    inputs = [
        *sources,
        best_known,
        *(spec.rpartition(":")[0] for spec in (functions | policies).values() if ":" in spec),
    ]
    inputs += [word.strip("'\"") for line in programs.values() for word in line.split() if word.strip("'\".")]
    folder = StudyFolder(output, "gap", ("summary", "pairs", "failures", "runs", "instances"), ["profile"], inputs)
    runs = study.gap(
        sources,
        method or ([] if heuristic or command or plans or policy else ["auto"]),
        heuristics=functions,
        commands=programs,
        plans=_by_name(plans, lambda spec: Path(spec).resolve().name),
        seeds=seeds,
        time_limit=time_limit,
        iterations=iterations,
        timeout=timeout,
        best_known=best_known,
        reference_time=reference_time,
        copies=copies,
        encoding=encoding,
        folder=output,
        jobs=jobs,
        scheduler=scheduler,
        rules=shared.load_rules(rule),
        policies=policies,
        step=step,
        **overrides.given(),
    )
    tables = {"summary": summarise(runs), "pairs": compare(runs)}
    tables["failures"] = runs.loc[runs["reason"] != "", ["instance", "method", "seed", "status", "reason"]]
    print("\n\n".join(to_text(table) for table in tables.values() if len(table)))
    tables |= {"runs": runs, "instances": summarise(runs, ("instance", "method"))}
    folder.write(tables, {"profile": (plots.plot_profile, runs)})


def _by_name(specs: list[str] | None, default_name: Callable[[str], str]) -> dict[str, str]:
    named = {}
    for spec in specs or []:
        name, equals, rest = spec[1:].partition("=")
        has_name = equals and not set(name) & set('{/\\"') and " -" not in name and not os.path.exists(spec)
        name, rest = (spec[0] + name, rest) if has_name else (default_name(spec), spec)
        if name in named:
            raise InputError(f"two methods are named {shown(name)}; name each, as in NAME={rest}")
        named[name] = rest
    return named


@shared.with_overrides
def sensitivity(
    overrides: Overrides,
    source: shared.InstanceArgument,
    output: Folder = Path("etaxi-sensitivity"),
    parameter: Annotated[
        list[str] | None,
        Option(help="A key to scale, or taxis. Repeatable. Default: demand, payload, battery, energy_price."),
    ] = None,
    span: Annotated[
        str | None,
        Option("--range", help="The changes in percent, as FROM,TO,STEP. Default: -20,20,10, or 1, 2, 3... plugs."),
    ] = None,
    method: Annotated[str, Option(help="The method for each point.")] = "auto",
    time_limit: shared.TimeLimit = None,
    iterations: shared.Iterations = None,
    seed: shared.Seed = 0,
    encoding: shared.Encoding = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    rule: shared.RuleOption = None,
    policy: Annotated[str | None, Option(help="Simulate each point: auto, nearest or FILE.py:NAME.")] = None,
    step: shared.Step = 1.0,
) -> None:
    """Scale parameters one at a time, and plot the objective."""
    from etaxi import plots
    from etaxi.studies import sensitivity as study
    from etaxi.studies.folder import StudyFolder
    from etaxi.studies.tables import in_brief, to_text

    names = [name.replace("-", "_") for name in parameter] if parameter else study.USUAL
    folder = StudyFolder(output, "sensitivity", ["sensitivity"], ["sensitivity", *names], [source])
    table = study.sensitivity(
        shared.load_instance(source, encoding, overrides),
        names,
        study.USUAL_CHANGES if span is None else _steps(span),
        method=method,
        seed=seed,
        time_limit=time_limit,
        iterations=iterations,
        folder=output,
        jobs=jobs,
        scheduler=scheduler,
        rules=shared.load_rules(rule),
        policy=policy,
        step=step,
    )
    print(to_text(in_brief(table)))
    parts = [("sensitivity", table), *table.groupby("parameter")]
    folder.write({"sensitivity": table}, {name: (plots.plot_sensitivity, points) for name, points in parts})


def _steps(span: str) -> list[float]:
    try:
        first, last, step = map(float, span.split(","))
        count = int((last - first) / step + 1e-9) + 1
    except (ValueError, ArithmeticError):
        count = 0
    if not 1 <= count <= _MOST_STEPS:
        raise InputError(f"expected FROM,TO,STEP with 1 to {_MOST_STEPS} points, found {shown(span)}", place="--range")
    return [round(first + n * step, 9) for n in range(count)]


@shared.with_overrides
def tradeoff(
    overrides: Overrides,
    source: shared.InstanceArgument,
    output: Folder = Path("etaxi-tradeoff"),
    co2_prices: Annotated[
        str | None, Option(help="Prices of a kg, as A,B,C. Default: 0 to 5, or with --mix the instance's own.")
    ] = None,
    mix: Annotated[list[str] | None, Option(help="A fleet to try, as TYPE=COUNT,TYPE=COUNT. Repeatable.")] = None,
    method: Annotated[str, Option(help="The method for each point.")] = "auto",
    time_limit: shared.TimeLimit = None,
    iterations: shared.Iterations = None,
    seed: shared.Seed = 0,
    encoding: shared.Encoding = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    rule: shared.RuleOption = None,
) -> None:
    """Plot cost against CO2, over prices of CO2 or mixes of the fleet."""
    from etaxi import plots
    from etaxi.studies import tradeoff as study
    from etaxi.studies.folder import StudyFolder
    from etaxi.studies.tables import in_brief, to_text

    folder = StudyFolder(output, "tradeoff", ["tradeoff"], ["tradeoff"], [source])
    table = study.tradeoff(
        shared.load_instance(source, encoding, overrides),
        [] if co2_prices is None else _prices(co2_prices),
        [_mix(spec) for spec in mix or []],
        method=method,
        seed=seed,
        time_limit=time_limit,
        iterations=iterations,
        folder=output,
        jobs=jobs,
        scheduler=scheduler,
        rules=shared.load_rules(rule),
    )
    print(to_text(in_brief(table)))
    folder.write({"tradeoff": table}, {"tradeoff": (plots.plot_tradeoff, table)})


def _prices(spec: str) -> list[float]:
    try:
        return [float(price) for price in spec.split(",")]
    except ValueError:
        raise InputError(f"expected numbers, as in 0,0.5,1, found {shown(spec)}", place="--co2-prices") from None


def _mix(spec: str) -> dict[str, int]:
    parts = [part.rpartition("=") for part in spec.split(",")]
    counts = {name.strip(): int(count) for name, _, count in parts if name and count.strip().isdecimal()}
    if len(counts) < len(parts):
        raise InputError(f"expected TYPE=COUNT,TYPE=COUNT with each type once, found {shown(spec)}", place="--mix")
    return counts


@shared.with_overrides
def tune(
    overrides: Overrides,
    source: shared.InstanceArgument,
    output: Folder = Path("etaxi-tune"),
    method: Annotated[str | None, Option(help="sa-paper or sa. Default: sa-paper, where it can run.")] = None,
    level: Annotated[list[str] | None, Option(help="A setting's levels, as NAME=A,B,C. Default: Table 3's.")] = None,
    replications: Annotated[int, Option(help="Seeds for each of the nine trials.")] = 10,
    time_limit: shared.TimeLimit = None,
    iterations: shared.Iterations = None,
    seed: shared.Seed = 0,
    encoding: shared.Encoding = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
) -> None:
    """Run Taguchi's L9 design over an annealer's settings, and say whether they matter."""
    from etaxi import plots
    from etaxi.studies import tune as study
    from etaxi.studies.folder import StudyFolder
    from etaxi.studies.tables import to_text

    folder = StudyFolder(output, "tune", ["runs", "effects"], ["effects"], [source])
    runs = study.tune(
        shared.load_instance(source, encoding, overrides),
        method,
        levels=shared.named_numbers("--level", level or []),
        replications=replications,
        seed=seed,
        time_limit=time_limit,
        iterations=iterations,
        folder=output,
        jobs=jobs,
        scheduler=scheduler,
    )
    effects, failed = study.main_effects(runs), runs["objective"].isna().sum()
    print(f"{to_text(effects)}\n\n{study.conclusion(effects)}\n{failed} of {len(runs)} runs found no plan.")
    folder.write({"runs": runs, "effects": effects}, {"effects": (plots.plot_main_effects, effects)})
