"""The two MILP methods, with a short annealing run as a check on the solver's claims."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from etaxi.options import Options
from etaxi_core.control import Control, Outcome
from etaxi_core.errors import SolverError
from etaxi_core.network import Network
from etaxi_core.results.certify import settles
from etaxi_milp.bp.solver import fewest_routes
from etaxi_milp.build import build_model
from etaxi_milp.model.paths.model import path_model
from etaxi_milp.solve import run_model
from etaxi_milp.solvers.backends import check_available
from etaxi_sa.search import Annealer

_TRIAL_MOVES = 50
"""For each pair of requests."""
_TRIAL_SECONDS = 0.25


def prepare_milp(control: Control, options: Options) -> Callable[[], Outcome]:
    instance, strengthened, paths = control.network.instance, options.method == "milp", None
    check_available(options.solver)
    if strengthened and options.copies is None:
        stations = tuple(replace(station, plugs=None) for station in instance.stations)
        paths = path_model(instance.replace(stations=stations))
    if paths is not None and not instance.uses("plugs"):
        return partial(_solve, paths, control, options)
    model = build_model(instance, options.copies, strengthened, spare_minutes=0)
    return partial(_solve if paths is None else partial(_without_plugs_first, paths), model, control, options)


def _without_plugs_first(paths: Any, model: Any, control: Control, options: Options) -> Outcome:
    """The `paths` know no plugs, so they are a relaxation. Under their objectives, a wait for a plug costs nothing."""
    network, loose = control.network, Control(paths.layout.network, control.remaining / 2)
    with loose.watched(control.should_stop):
        relaxed = _solve(paths, loose, options)
    is_booked = loose.best and control.offer(network.booked(loose.best, exactly=True).tours)
    if relaxed.bound == math.inf or (is_booked and settles(relaxed, control)):
        control.statistics = loose.statistics
        return replace(relaxed, tours=control.best)
    outcome = _solve(model, control, options)
    return replace(relaxed, tours=control.best) if settles(relaxed, control) else outcome


def _solve(model: Any, control: Control, options: Options) -> Outcome:
    instance = control.network.instance
    copies = zip(instance.stations, model.layout.copies, strict=True)
    stations = tuple(replace(s, max_visits=len(names)) for s, names in copies)
    network = model.layout.network if model.layout.has_every_visit else Network(instance.replace(stations=stations))
    trial, fewest = Control(network, _TRIAL_SECONDS), 0
    Annealer(trial).solve(_TRIAL_MOVES * max(len(instance.requests), 4) ** 2)
    # The printed model gets no help: for it, the trial is only a check.
    if options.method == "milp":
        if trial.network.fleet_first:
            trial.deadline += min(0.5, control.remaining / 10)
            fewest = fewest_routes(trial, options.memory_mb)
        control.offer(trial.best)
    outcome = run_model(model, control, options.solver, options.threads, options.seed, fewest)
    _cross_check(control, outcome, trial, options.solver)
    return outcome


def _cross_check(control: Control, outcome: Outcome, trial: Control, solver: str) -> None:
    if trial.best is None:
        return
    vehicles, cost = trial.rank
    passes = vehicles <= control.rank[0] and cost < outcome.bound - 1e-6 * (abs(cost) + trial.cost_scale)
    if passes or len(trial.best) < (outcome.vehicles_bound or 0):
        raise SolverError(
            f"{solver} claimed a bound that a plan with the objective {trial.network.sign * cost} and "
            f"{len(trial.best)} vehicles passes, so its answer is wrong; use the method bp"
        )
