"""The files of `solve -o`: those of `Result.write`, and also the report and the map."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from etaxi_core.errors import InputError, at
from etaxi_core.formats.disk.atomic import check_writable
from etaxi_core.formats.disk.backups import keep_inputs, keep_plan
from etaxi_core.formats.disk.endings import PAGE_ENDINGS, PICTURE_ENDINGS, check_ending
from etaxi_core.instance import Instance
from etaxi_core.notes import warn
from etaxi_core.results.result import Result
from etaxi_core.results.writer import PLAN_ENDINGS, RESULT_ENDINGS, check_result_path
from etaxi_core.rule import Rules
from etaxi_core.signals import stop_signals_caught

_DRAWN = (*PAGE_ENDINGS, *PICTURE_ENDINGS)
_CHOICES = (
    "use .json for the result, .txt or .sol for the plan, .csv or .xlsx for the schedule, "
    ".html for the report, or .png, .svg, .pdf or .geojson for the map"
)


def check_outputs(paths: Sequence[Path], instance: Instance, *other_inputs: Path | None) -> None:
    """Find out before `instance` is solved whether its result can go to each path."""
    keep_inputs(paths, (instance.source, *other_inputs))
    for path in paths:
        _check_output(path, instance)


def _check_output(path: Path, instance: Instance) -> None:
    check_ending(path, (*RESULT_ENDINGS, *_DRAWN), _CHOICES)
    if path.suffix.lower() in PICTURE_ENDINGS:
        from etaxi.plots.places import check_has_map

        with at(path):
            check_has_map(instance)
    if path.suffix.lower() in _DRAWN:
        check_writable(path)
    else:
        check_result_path(path, instance)


def write_each(writes: Iterable[Callable[[], object]]) -> None:
    """Try every write, whatever becomes of the others, and then raise one error for all that failed.

    A signal to stop changes nothing, since this is the saving of the work. Only a second Ctrl-C cuts it short.
    """
    failures = []
    with stop_signals_caught(lambda: None):
        for write in writes:
            try:
                write()
            except InputError as error:
                failures.append(str(error))
    if failures:
        raise InputError("\n".join(failures))


def write_outputs(result: Result, paths: Iterable[Path], rules: Rules = ()) -> None:
    """Write `result` to each path, in the form that its ending names. `rules` are those that it was solved with."""
    # Drawing is slow, so the plan is put in safety first.
    in_order = sorted(paths, key=lambda path: (path.suffix.lower() in _DRAWN, path.suffix.lower() != ".json"))
    write_each(partial(_write_output, result, path, rules) for path in in_order)


def _write_output(result: Result, path: Path, rules: Rules) -> None:
    suffix = path.suffix.lower()
    if suffix in PAGE_ENDINGS:
        from etaxi.report import write_report

        keep_plan(path, result.plan is not None, lambda: write_report(result.instance, result, path, rules))
    elif suffix in PICTURE_ENDINGS:
        keep_plan(path, result.plan is not None, lambda: _write_map(result, path))
    elif suffix in PLAN_ENDINGS and result.plan is None:
        warn(f"{path} is not written, as there is no plan.")
    else:
        result.write(path)


def _write_map(result: Result, path: Path) -> None:
    from etaxi.plots.canvas import new_axes, save
    from etaxi.plots.routes import plot_places, plot_routes

    ax = new_axes(7.5, 5.5)
    if result.plan is None:
        plot_places(result.instance, ax).set_title(f"No plan ({result.status.value})")
    else:
        plot_routes(result, ax)
    save(ax, path)
