"""Tables as CSV, workbooks, Markdown, LaTeX and plain text. Whatever a name holds, it stays text."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from etaxi_core.errors import InputError
from etaxi_core.formats.disk.atomic import write_text
from etaxi_core.formats.sheets.frame_sheets import frame_rows
from etaxi_core.history import COUNTS, STATISTICS
from etaxi_core.results.writer import write_rows

_LATEX = {mark: f"\\{mark}" for mark in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row, these would be read as arguments of the line break before it.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_LATEX_LETTERS = "ßæÆøØœŒłŁı"
_LATEX_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_LATEX_COMMANDS = dict(zip(_LATEX_ACCENTS, "`'^~=u.\"rHvc", strict=True))


def write_table(table: pd.DataFrame, path: str | Path) -> None:
    """Write any pandas table by the path's ending: `.csv` and `.xlsx` keep every digit, `.md` and `.tex` round."""
    write_as(table, Path(path), "table")


def write_as(table: pd.DataFrame, path: Path, kind: str) -> None:
    """`write_table`, where only an earlier output of this `kind` is replaced with no backup."""
    if path.suffix.lower() in (".csv", ".xlsx"):
        write_rows(path, "table", list(frame_rows(table)), kind)
    elif path.suffix.lower() in (".md", ".tex"):
        write_text(path, (to_markdown if path.suffix.lower() == ".md" else to_latex)(table), kind=kind)
    else:
        raise InputError("the name must end in .csv, .xlsx, .md or .tex", place=str(path))


def with_statistics(table: pd.DataFrame, records: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """The table with a column for each of the solver's statistics, from the record of each row's run."""
    columns = pd.DataFrame([record.get("statistics") or {} for record in records], columns=STATISTICS, dtype=float)
    return table.join(columns.astype(dict.fromkeys(COUNTS, "Int64")))


def in_brief(table: pd.DataFrame) -> pd.DataFrame:
    """Without the notes and the statistics, which would make it too wide to print."""
    return table.drop(columns=["notes", *STATISTICS], errors="ignore")


def with_notes(table: pd.DataFrame, notes: Sequence[Sequence[str]]) -> pd.DataFrame:
    """The table with a column `notes`, if any row has some, so that a saved study does not look clean."""
    return table.assign(notes=[" ".join(of_row) for of_row in notes]) if any(notes) else table


def _shown(value: Any, column: str) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return " ".join(str(value).split())
    if column.startswith("p_"):
        return f"{value:.2g}"
    if column in ("level", "change_pct", "co2_price"):
        return f"{value:g}"
    digits = 3 if "seconds" in column or column.endswith(" s") else 2
    return f"{round(value, digits) + 0.0:.{digits}f}"


def _cells(table: pd.DataFrame) -> tuple[list[list[str]], list[bool]]:
    """The header and the rows as text, and which columns hold numbers."""
    names, *rows = frame_rows(table)
    names = [str(name) for name in names]
    header = [name.replace("_pct", " %").replace("_", " ") for name in names]
    numeric = [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes]
    return [
        header,
        *([_shown(value, name) for value, name in zip(row, names, strict=True)] for row in rows),
    ], numeric


def to_text(table: pd.DataFrame) -> str:
    rows, numeric = _cells(table)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    styles = [f"{'>' if right else '<'}{width}" for right, width in zip(numeric, widths, strict=True)]
    return "\n".join("  ".join(map(format, row, styles)).rstrip() for row in rows)


def to_markdown(table: pd.DataFrame) -> str:
    rows, numeric = _cells(table)
    special = re.compile(r"[\\`*\[\]<>|&$~]|(?<![^\W_])_|_(?![^\W_])")
    rows = [[special.sub(r"\\\g<0>", cell) for cell in row] for row in rows]
    rows.insert(1, ["---:" if right else "---" for right in numeric])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def to_latex(table: pd.DataFrame) -> str:
    """A plain tabular, which needs no package."""
    rows, numeric = _cells(table)
    header, *body = (" & ".join("".join(map(_in_latex, cell)) for cell in row) + r" \\" for row in rows)
    begin = r"\begin{tabular}{" + "".join("r" if right else "l" for right in numeric) + "}"
    return "\n".join([begin, r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}"]) + "\n"


def _in_latex(character: str) -> str:
    """pdfLaTeX stops at a character that it has no glyph for, so such a one is given by its number."""
    if character.isascii():
        return _LATEX.get(character, character if character.isprintable() else " ")
    base, *accents = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _LATEX_COMMANDS:
        return f"\\{_LATEX_COMMANDS[accents[0]]}{{{base}}}"
    return character if character in _LATEX_LETTERS else f"{{[}}U+{ord(character):04X}{{]}}"
