"""The command line. Commands import what they need when they run, so that --help is quick."""

import gc
import os
import sys
import warnings
from contextlib import redirect_stderr, redirect_stdout
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from etaxi.cli import files, solving, studies
from etaxi.cli.streams import Stream
from etaxi_core.errors import InputError, SolverError
from etaxi_core.signals import endings_as_ctrl_c
from etaxi_core.version import VERSION

EXIT_BAD_INPUT, EXIT_SOLVER_FAULT, EXIT_INTERRUPTED = 2, 3, 130

app = typer.Typer(
    help="Route a mixed fleet of electric taxis, exactly or heuristically, and judge heuristics.",
    epilog="Example: etaxi solve example:city-12",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


class _Command(TyperCommand):
    def invoke(self, ctx: Any) -> Any:
        # Beside a recent click, typer 0.16 lets a missing argument through as None.
        for parameter in ctx.command.params:
            if parameter.required and ctx.params.get(parameter.name) in (None, (), []):
                ctx.fail(f"Missing {parameter.param_type_name} {parameter.get_error_hint(ctx)}.")
        return super().invoke(ctx)


_COMMANDS: list[tuple[Any, str]] = [
    (solving.solve, "example:city-12 --time-limit 5 -o result.json"),
    (solving.check, "example:city-12 result.json"),
    (solving.charge, "example:city-12 result.json -o charged.json"),
    (solving.simulate, "example:rides --refusal-cost 10 -o day.html"),
    (files.generate, "--preset city --customers 50 --stations 6 --seed 1 -o city.json"),
    (files.convert, "example:city-12 -o template.xlsx"),
    (files.export, "example:paper-6 -o model.lp"),
    (files.report, "example:city-12 result.json -o report.html"),
    (
        studies.gap,
        "example:paper-6 example:city-12 --method sa-paper --method sa --seeds 3 --time-limit 1 -o gaps",
    ),
    (studies.sensitivity, "example:paper-6 --parameter battery --range -50,50,25 -o battery"),
    (studies.tradeoff, "example:fuels --co2-prices 0,0.2,0.5,1 -o co2"),
    (studies.tune, "example:paper-6 --replications 5 -o tuning"),
]
for _command, _example in _COMMANDS:
    app.command(cls=_Command, epilog=f"\b\nExample:\n  etaxi {_command.__name__} {_example}")(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"etaxi {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # One thread unless more are asked for; it also shortens NumPy's start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Python would search for cycles again and again while it imports, for a tenth of a small solve's time.
    gc.set_threshold(50_000)
    warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
    out = Stream(sys.stdout)
    with redirect_stdout(out), redirect_stderr(Stream(sys.stderr)), endings_as_ctrl_c():
        code = _run()
        out.flush()
        if out.failure:
            code = _fail(f"standard output cannot be written: {out.failure.strerror}", EXIT_BAD_INPUT)
    sys.exit(code)


def _run() -> int | str | None:
    try:
        return app(prog_name="etaxi")
    except SystemExit as ending:
        return ending.code
    except (InputError, OSError) as error:
        return _fail(str(error), EXIT_BAD_INPUT)
    except (SolverError, MemoryError) as error:
        return _fail("out of memory" if isinstance(error, MemoryError) else str(error), EXIT_SOLVER_FAULT)
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED


def _fail(message: str, code: int) -> int:
    print(f"error: {message}", file=sys.stderr)
    return code
