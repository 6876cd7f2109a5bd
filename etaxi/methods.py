"""What each method runs. Solver packages are imported only when a method needs them."""

import sys
from collections.abc import Callable
from importlib import import_module

from etaxi.options import Options
from etaxi_core.control import Control, Outcome
from etaxi_core.errors import InputError
from etaxi_core.instance import Instance

COMPILING = "Compiling the solvers. This happens once, can take a minute, and is not counted as solving time."
_MILP_METHODS = ("milp", "milp-paper")
_PAPER_METHODS = ("milp-paper", "sa-paper")


def uses_a_model(options: Options) -> bool:
    """Whether the method solves the Pyomo model, which names each taxi."""
    return options.method in _MILP_METHODS


def refuse_early(instance: Instance, options: Options) -> None:
    """Refuse format 2 under the paper's methods, and a MILP past the size limit, before anything is built."""
    if options.method in _PAPER_METHODS:
        instance.refuse_format_2(options.method)
    if options.method in _MILP_METHODS:
        if instance.has_chargers:
            raise InputError(f"{options.method} cannot take a station's power or charger yet")
        from etaxi_milp.model.layout import copies_of

        copies_of(instance, options.copies)


def load(options: Options, on_message: Callable[[str], None] | None = None, instance: Instance | None = None) -> None:
    """Import and compile what the method needs for such an instance, before its clock starts."""
    method = options.method
    if method == "sa-paper":
        return
    told: list[bool] = []

    def announce() -> None:
        if not told:
            told.append(True)
            say = on_message or (lambda message: print(message, file=sys.stderr))
            say(COMPILING)

    from etaxi_core.network.sample import compile_costs
    from etaxi_sa.worker import compile_annealer

    compile_annealer(announce, instance)
    compile_costs(announce, instance)
    if method in ("bp", "auto", "milp"):
        from etaxi_milp.bp.labeller import compile_labelling

        compile_labelling(announce, instance)
    import_module("etaxi.milp" if method in _MILP_METHODS else "etaxi_sa.annealer" if method == "sa" else "etaxi.auto")


def prepare(control: Control, options: Options) -> Callable[[], Outcome]:
    """The method, ready to run. Whatever it cannot express is refused here."""
    if options.method in _MILP_METHODS:
        from etaxi.milp import prepare_milp

        return prepare_milp(control, options)
    if options.method == "sa-paper":
        from etaxi_sa.paper import PaperAnnealer

        annealer = PaperAnnealer(control, options.annealer_settings(), options.seed, options.copies)
        return lambda: annealer.solve(options.iterations)
    if options.method == "sa":
        from etaxi_sa.annealer import Annealer

        settings = options.annealer_settings()
        return lambda: Annealer(control, settings, options.seed, options.threads, options.iterations).solve()
    from etaxi import auto

    return lambda: auto.after_the_flow(auto.prove if options.method == "bp" else auto.best_use, control, options)
