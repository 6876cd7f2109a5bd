"""Results and verdicts as text for people: on one screen, or in full."""

import re

from rich.cells import cell_len

from etaxi_core.checker.schedule import Visit
from etaxi_core.checker.service_text import further_cells, is_swap
from etaxi_core.checker.verdict import Verdict, figures, validity
from etaxi_core.history import COUNTS
from etaxi_core.plan import Route
from etaxi_core.results.findings import Findings, gap_between
from etaxi_core.results.screen import HEIGHT, WIDTH, Paragraph, fitted, height, shortened

MEANINGS = {
    "optimal": "proven for the instance",
    "optimal-within-copies": "proven only for the station visits that the MILP was given",
    "feasible": "a checked plan, with no proof that it is the best",
    "infeasible": "proven to have no plan",
    "unknown": "no plan, and no proof that there is none",
}
_MEANINGS_FOR_A_CHANGED_MODEL = MEANINGS | {
    "optimal": "proven for your changed model, not for the instance",
    "optimal-within-copies": "proven only for your changed model, with its station copies",
    "infeasible": "your changed model has no solution; the instance may have one",
}
_LABEL_WIDTH = 11
_MOST_LINES_OF_FACTS = 16
_LINES_KEPT_FOR_ROUTES = 3
_LINES_OF_A_SENTENCE = 2
_LONGEST_ID = 20
_LONGEST_TYPE = 14
_LONGEST_NAME = 60
_ENDS_OF_A_RIDE = {"pickup": " in", "dropoff": " out"}
_SEE_ALL = "--routes, or summary(routes=True), shows everything in full."


def result_summary(result: Findings, routes: bool = False) -> str:
    """A result on one screen. With `routes`, nothing is left out, and each route has a table of its stops."""
    verdict, notes = result.verdict, [("note", note) for note in result.notes]
    if routes:
        return "\n".join(_aligned(result_facts(result) + search_facts(result) + notes) + _stop_tables(verdict))
    facts = _paragraphs(result_facts(result, shortened(result.instance.name, _LONGEST_NAME)))
    lines = fitted(facts, _MOST_LINES_OF_FACTS, "figure")
    room, remarks = HEIGHT - 1 - len(lines), _paragraphs(notes)
    has_lists = bool(result.routes or result.refused)
    for_notes = room - (_LINES_KEPT_FOR_ROUTES if has_lists else 0)
    lines += fitted(remarks, for_notes, "note", _LINES_OF_A_SENTENCE)
    whole = height(facts + remarks) == len(lines)
    if verdict is None or not has_lists:
        return "\n".join(lines if whole else [*lines, _SEE_ALL])
    if whole and _fits(page := lines + _stop_tables(verdict)):
        return "\n".join(page)
    return "\n".join(lines + _routes_in_brief(verdict, HEIGHT - len(lines)))


def verdict_summary(verdict: Verdict, routes: bool = False) -> str:
    """A verdict on one screen. With `routes`, it has every violation, and each route has a table of its stops."""
    violations = [("violation", str(violation)) for violation in verdict.violations]
    if routes:
        return "\n".join(_aligned([validity(verdict), *violations, *figures(verdict)]) + _stop_tables(verdict))
    first = _paragraphs([validity(verdict)])[0].lines()
    last = fitted(_paragraphs(figures(verdict)), _MOST_LINES_OF_FACTS, "figure")
    broken = _paragraphs(violations)
    middle = fitted(broken, HEIGHT - 1 - len(first) - len(last), "violation", _LINES_OF_A_SENTENCE)
    see_all = [] if len(middle) == height(broken) else ["--routes, or --json, lists every violation in full."]
    return "\n".join(first + middle + last + see_all)


def result_facts(result: Findings, name: str | None = None) -> list[tuple[str, str]]:
    """What is said of a result before its notes, as labels and texts. `name` stands for the instance's."""
    instance, own, status = result.instance, result.own_model, result.status.value
    requests = f"{len(instance.requests)} {instance.request_kind}" + "s" * (len(instance.requests) != 1)
    rows = [
        ("instance", f"{name or instance.name} ({requests}, {instance.recharge} recharge)"),
        (
            "method" if result.missed is None else "policy",
            f"{result.method}, {result.seconds:.2f} s" + (", interrupted" if result.interrupted else ""),
        ),
        *([] if own is None else [("model", f"your own, with changes to the {' and the '.join(own.changes)}")]),
        ("status", f"{status}: {meaning(status, own is not None)}"),
    ]
    if result.verdict is not None:
        objective, *others = figures(result.verdict)
        if own is not None and "objective" in own.changes:
            rows.append(("objective", f"{own.value:.6f} (your own, {own.sense})"))
            objective = ("plan", f"{result.instance_objective:.6f} by the instance's objective, {instance.objective}")
        rows += [objective, *others]
    elif result.rules:
        rows.append(("rules", ", ".join(result.rules)))
    within = result.bound_within_copies
    rows += bound_within_copies(within, gap_between(result.objective, within, status))
    if result.missed is not None and result.bound is not None:
        share = "" if result.share_of_bound is None else f"; this day reaches {result.share_of_bound:.1%} of it"
        rows.append(("bound", f"{result.bound:.6f} for any policy{share}"))
        return rows + bounds(None, None, result.vehicles_bound)
    return rows + bounds(result.bound, result.gap, result.vehicles_bound)


def search_facts(result: Findings) -> list[tuple[str, str]]:
    """The row of the solver's statistics, if there are any."""
    texts = {"root_lp": "root LP {:.6f}"} | {count: f"{count} {{:,}}" for count in COUNTS}
    texts |= {"seconds_to_best": "best plan at {:.2f} s", "seconds_to_proof": "proof at {:.2f} s"}
    words = [text.format(value) for key, text in texts.items() if (value := result.statistics.get(key)) is not None]
    return [("search", ", ".join(words))] if words else []


def meaning(status: str, has_own_model: bool) -> str:
    """What a status says, and of what."""
    return (_MEANINGS_FOR_A_CHANGED_MODEL if has_own_model else MEANINGS)[status]


def bound_within_copies(bound: float | None, gap: float | None) -> list[tuple[str, str]]:
    """The row for a bound that holds only for a MILP's station copies, if there is one."""
    rest = "" if gap is None else f", {gap_text(gap, 'gap')}"
    return [] if bound is None else [("bound", f"only within the station copies: {bound:.6f}{rest}")]


def bounds(bound: float | None, gap: float | None, vehicles_bound: int | None) -> list[tuple[str, str]]:
    """What is proven, as labels and texts. `gap` is a fraction, and None leaves a figure out."""
    rows = []
    if bound is not None:
        rows.append(("bound", f"{bound:.6f}" + ("" if gap is None else f", {gap_text(gap, 'certified gap')}")))
    if vehicles_bound is not None:
        rows.append(("fleet", f"at least {vehicles_bound} vehicles are needed"))
    return rows


def gap_text(gap: float, name: str) -> str:
    """A bound that is as far from the plan as the plan is from zero says nothing of how good the plan is."""
    return f"{name} {gap:.2%}" if round(gap, 4) < 1 else "no useful bound"


def _aligned(rows: list[tuple[str, str]]) -> list[str]:
    return [f"{label:<{_LABEL_WIDTH}}{text}" for label, text in rows]


def _paragraphs(rows: list[tuple[str, str]]) -> list[Paragraph]:
    return [Paragraph(label.ljust(_LABEL_WIDTH), _words(label, text), _LABEL_WIDTH) for label, text in rows]


def _words(label: str, text: str) -> list[str]:
    """The pieces between which a line may break. A part of the objective stays with its figure."""
    return re.split(r"(?<=,) ", text) if label == "parts" else text.split()


def _fits(lines: list[str]) -> bool:
    return len(lines) <= HEIGHT and all(cell_len(line) <= WIDTH for line in lines)


def _routes_in_brief(verdict: Verdict, room: int) -> list[str]:
    """Every stop with its time if that fits in `room` lines, and otherwise as many stops as fit."""
    instance, timed = verdict.instance, _refused(verdict)
    time, bare = instance.time_text, list(timed)
    for number, (route, visits) in enumerate(zip(verdict.plan.routes, verdict.schedules, strict=True), start=1):
        driver = shortened(route.taxi or route.vehicle_type, _LONGEST_TYPE)
        title = f"{number} {driver}, {sum(visit.km for visit in visits):.1f} km"
        stops = [f"{shortened(_name(visit), WIDTH // 2)} at {time(visit.start)}" for visit in visits]
        timed.append(_route(f"{title}: ", stops))
        if route.taxi is not None:
            title += f", to {shortened(visits[-1].stop, _LONGEST_TYPE)}"
        if instance.clock is not None:
            title += f"{'' if route.taxi else ', back'} at {time(visits[-1].departure)}"
        bare.append(_route(f"{title}: ", [shortened(stop, _LONGEST_ID) for stop in route.stops] or ["no stops"]))
    lines = fitted(timed if height(timed) < room else bare, room - 1, "route")
    return [""] * (len(lines) < room - 1) + [*lines, _SEE_ALL]


def _refused(verdict: Verdict) -> list[Paragraph]:
    names = [shortened(name, _LONGEST_ID) for name in verdict.plan.refused]
    return [_route("refused: ", names)] if names else []


def _name(visit: Visit) -> str:
    return visit.stop + _ENDS_OF_A_RIDE.get(visit.kind, "")


def _driver(route: Route) -> str:
    return route.vehicle_type if route.taxi is None else f"{route.taxi} ({route.vehicle_type})"


def _route(title: str, stops: list[str]) -> Paragraph:
    return Paragraph(title, [f"{stop}," for stop in stops[:-1]] + stops[-1:], indent=4, cut="and {} more")


def _stop_tables(verdict: Verdict | None) -> list[str]:
    if verdict is None:
        return []
    cells_of = ([_stop_cells(verdict, visit) for visit in visits] for visits in verdict.schedules)
    tables = [[list(rows[0]), *(list(row.values()) for row in rows)] for rows in cells_of]
    widths = [max(map(cell_len, column)) for column in zip(*(row for table in tables for row in table), strict=True)]
    lines = []
    for number, (route, visits, table) in enumerate(zip(verdict.plan.routes, verdict.schedules, tables, strict=True)):
        lines += ["", f"route {number + 1}: {_driver(route)}, {sum(visit.km for visit in visits):.2f} km"]
        charged = ["", *(_charge_taken(verdict, visit) for visit in visits)]
        for (stop, *cells), taken in zip(table, charged, strict=True):
            numbers = "".join(cell.rjust(width + 2) for cell, width in zip(cells, widths[1:], strict=True))
            lines.append(f"  {stop}{' ' * (widths[0] - cell_len(stop))}{numbers}{taken}")
    return lines + (["", f"refused: {', '.join(verdict.plan.refused)}"] if verdict.plan.refused else [])


def _charge_taken(verdict: Verdict, visit: Visit) -> str:
    if visit.kind != "station":
        return ""
    if is_swap(verdict.instance, visit):
        return f"  +{visit.charged:.2f} by swap"
    return f"  +{visit.charged:.2f}" + (f" in {visit.charge_minutes:.1f} min" if verdict.instance.has_chargers else "")


def _stop_cells(verdict: Verdict, visit: Visit) -> dict[str, str]:
    clock = verdict.instance.clock
    times = {"arrive": visit.arrival, "start": visit.start, "leave": visit.departure}
    return {
        "stop": _name(visit),
        **{key: f"{minutes:.1f}" if clock is None else clock.text(minutes) for key, minutes in times.items()},
        **({"aboard": str(visit.passengers)} if verdict.instance.rides else {}),
        "load kg": f"{visit.load:.1f}",
        **further_cells(verdict.instance, visit),
        "charge kWh": f"{visit.charge_on_arrival:z.2f}",
    }
