"""The city tutorial prints the answers that it shows, and its tables list the columns that are read."""

import re

from helpers import ROOT
from test_manual import BLOCK

from etaxi_core.formats.city.columns import TABLES

PAGE = (ROOT / "docs" / "city-tutorial.md").read_text(encoding="utf-8")


def test_its_answers(tmp_path, monkeypatch, capsys):
    """The annealer's figures may differ by machine, so only the conclusion is asked of those."""
    monkeypatch.chdir(tmp_path)
    namespace, answers = {}, []
    for language, _, text in BLOCK.findall(PAGE):
        if language == "python":
            exec(text, namespace)
        else:
            answers.append((text, capsys.readouterr().out))
    *proven, (_, annealed) = answers
    assert len(proven) == 2 and all(shown == printed for shown, printed in proven)
    assert "8 taxis serve 100%" in annealed


def test_its_tables_of_columns():
    rows = re.findall(r"(?m)^\| `(\w+)` \|(.*)\|(.*)\|(.*)\|$", PAGE)
    expected = [(key.name, key.unit, key.default, key.meaning) for keys in TABLES.values() for key in keys]
    assert [tuple(map(str.strip, row)) for row in rows] == expected
