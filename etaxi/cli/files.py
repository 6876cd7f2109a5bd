"""The commands that write a file: `generate`, `convert`, `export` and `report`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from etaxi.cli import shared
from etaxi_core.overrides import Overrides, solved_rules

InstanceOutput = Annotated[
    Path,
    Option(
        "--output",
        "-o",
        help="Ends in .json, .xlsx or .txt (Schneider); no ending for a CSV folder. "
        "A different file of that name is kept as a backup.",
    ),
]


def generate(
    preset: Annotated[str, Option(help="paper, city or rides.")],
    customers: Annotated[int, Option(help="The number of customers, or of rides.")],
    stations: Annotated[int, Option(help="The number of stations.")],
    output: InstanceOutput,
    seed: shared.Seed = 0,
) -> None:
    """Draw a random instance that has a plan."""
    from etaxi_core import generators
    from etaxi_core.formats.instance_writer import write

    write(generators.generate(preset, customers, stations, seed), output, backup=True)


@shared.with_overrides
def convert(
    overrides: Overrides,
    source: shared.InstanceArgument,
    output: InstanceOutput,
    encoding: shared.Encoding = None,
) -> None:
    """Write an instance in another format. A converted example is the template to fill in."""
    from etaxi.reading import EXAMPLE
    from etaxi_core.formats.disk.backups import keep_inputs
    from etaxi_core.formats.instance_writer import holds_tables, write
    from etaxi_core.formats.tables.keys import FILE_NAME

    keep_inputs([output], [source])
    instance = shared.load_instance(source, encoding, overrides)
    is_template = source.startswith(EXAMPLE) and holds_tables(output)
    write(instance.replace(name=FILE_NAME) if is_template else instance, output, backup=True)


@shared.with_overrides
def export(
    overrides: Overrides,
    source: shared.InstanceArgument,
    output: Annotated[Path, Option("--output", "-o", help="Ends in .lp, .mps or .gms.")],
    method: Annotated[str, Option(help="milp or milp-paper.")] = "milp",
    copies: shared.Copies = None,
    encoding: shared.Encoding = None,
) -> None:
    """Write the MILP for another solver."""
    from etaxi_core.formats.disk.atomic import check_writable
    from etaxi_core.formats.disk.backups import keep_inputs
    from etaxi_core.instance.validation import choice
    from etaxi_core.kept import refuse_unkept
    from etaxi_milp.model.layout import copies_of

    choice(method, "method", ("milp", "milp-paper"))
    instance = shared.load_instance(source, encoding, overrides)
    keep_inputs([output], [source])
    check_writable(output)
    refuse_unkept(method, instance)
    copies_of(instance, copies)
    from etaxi_milp import build_model, export_model

    export_model(build_model(instance, copies, strengthened=method == "milp", spare_minutes=0), output)


@shared.with_overrides
def report(
    overrides: Overrides,
    source: shared.InstanceArgument,
    plan: shared.PlanArgument,
    output: Annotated[Path, Option("--output", "-o", help="The HTML file.")],
    encoding: shared.Encoding = None,
    rule: shared.RuleOption = None,
) -> None:
    """Write a plan as one HTML page that opens offline. A result is shown under the rules it was solved with."""
    from etaxi.report import write_report
    from etaxi.report.claims import as_solved
    from etaxi_core.errors import at
    from etaxi_core.formats.disk.atomic import check_writable
    from etaxi_core.formats.disk.backups import keep_inputs
    from etaxi_core.formats.files import read_plan_document

    instance = shared.load_instance(source, encoding, Overrides(rounding=overrides.rounding))
    keep_inputs([output], [source, plan])
    check_writable(output)
    _, document = read = read_plan_document(plan, instance, encoding)
    with at(source):
        instance = as_solved(instance, solved_rules(document.get("settings")) | overrides.given())
    verdict = write_report(instance, document or read[0], output, shared.load_rules(rule))
    raise typer.Exit(0 if verdict.valid else 1)
