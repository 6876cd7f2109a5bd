"""What each method runs. Solver packages are imported only here and in `auto`, and only when needed."""

import sys
from collections.abc import Callable
from importlib import import_module

from etaxi.options import Options
from etaxi_core.control import Control, Outcome
from etaxi_core.errors import SolverError
from etaxi_core.instance import Instance

_MILP_METHODS = ("milp", "milp-paper")
_CROSS_CHECK_MOVES = 2000
_loaded: set[str] = set()


def refuse_early(instance: Instance, options: Options) -> None:
    """Refuse a MILP past the size limit, before anything is imported or built."""
    if options.method in _MILP_METHODS:
        from etaxi_milp.layout import copies_of

        copies_of(instance, options.copies)


def load(options: Options, on_message: Callable[[str], None] | None = None) -> None:
    """Import and compile what the method needs, before its clock starts."""
    method = options.method
    if method in _loaded or method == "sa-paper":
        return
    told = []

    def announce() -> None:
        if not told:
            told.append(True)
            say = on_message or (lambda message: print(message, file=sys.stderr))
            say("Compiling the solvers. This happens once, takes about 25 s, and is not counted as solving time.")

    from etaxi_sa.worker import compile_annealer

    compile_annealer(announce)
    if method in ("bp", "auto"):
        from etaxi_milp.bp.labeller import compile_labelling

        compile_labelling(announce)
    for name in ("etaxi_milp.build", "etaxi_milp.solve") if method in _MILP_METHODS else ():
        import_module(name)
    import_module("etaxi.auto" if method in ("bp", "auto") else "etaxi_sa.annealer")
    _loaded.add(method)


def prepare(control: Control, options: Options) -> Callable[[], Outcome]:
    """The method, ready to run. Whatever it cannot express is refused here."""
    if options.method in _MILP_METHODS:
        return _milp(control, options)
    if options.method == "sa-paper":
        from etaxi_sa.paper import PaperAnnealer

        annealer = PaperAnnealer(control, options.annealer_settings(), options.seed, options.copies)
        return lambda: annealer.solve(options.iterations)
    if options.method == "sa":
        from etaxi_sa.annealer import Annealer

        settings = options.annealer_settings()
        return lambda: Annealer(control, settings, options.seed, options.threads, options.iterations).solve()
    from etaxi import auto

    return lambda: (auto.prove if options.method == "bp" else auto.best_use)(control, options)


def _milp(control: Control, options: Options) -> Callable[[], Outcome]:
    from etaxi_milp.backends import check_available
    from etaxi_milp.build import build_model
    from etaxi_milp.solve import run_model

    check_available(options.solver)
    model = build_model(control.network.instance, options.copies, strengthened=options.method == "milp")

    def run() -> Outcome:
        outcome = run_model(model, control, options.solver, options.threads, options.seed)
        _cross_check(control, outcome, model.layout.copies, options)
        return outcome

    return run


def _cross_check(control: Control, outcome: Outcome, copies: list[list[str]], options: Options) -> None:
    """MILP solvers have returned wrong optima, so the annealer gets a short try at beating the bound."""
    from dataclasses import replace

    from etaxi_core.network import Network
    from etaxi_sa.annealer import Annealer

    instance = control.network.instance
    limited = (replace(s, max_visits=len(names)) for s, names in zip(instance.stations, copies, strict=True))
    trial = Control(Network(instance.replace(stations=tuple(limited))), 0.2)
    tours = Annealer(trial, iterations=_CROSS_CHECK_MOVES).solve().tours
    if tours is None:
        return
    cost, comparable = trial.rank[1], outcome.tours is None or trial.rank[0] <= control.rank[0]
    too_few = len(tours) < (outcome.vehicles_bound or 0)
    if too_few or (comparable and cost < outcome.bound - 1e-5 * (abs(cost) + trial.network.cost_scale)):
        raise SolverError(
            f"{options.solver} claimed a bound that a plan with the objective {trial.network.sign * cost} and "
            f"{len(tours)} vehicles passes, so its answer is wrong; use the method bp"
        )
