"""TSPLIB's keys and sections, in which VRPLIB's, .evrp and Sartori and Buriol's files are written."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

from etaxi_core.errors import InputError, at, nearest, shown
from etaxi_core.formats.foreign.draft import Part, numbered_nodes
from etaxi_core.formats.foreign.lines import Line, Numbers, filled_lines, plain, whole
from etaxi_core.notes import warn

_REMARKS = ("NAME", "COMMENT", "OPTIMAL_VALUE", "BEST_KNOWN", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE")
"""Keys that change nothing in the problem."""
_HEADING = re.compile(r"^(?:[^\S\n]|[;,])*([^\W\d]\w*(?:-[^\W\d]+\b)?)(?:[^\S\n]|[;,])*([:=]?)", re.MULTILINE)
_EOF = re.compile(r"^(?:[^\S\n]|[;,])*EOF\b", re.IGNORECASE | re.MULTILINE)
_LAST_DEPOT = re.compile(r"DEPOT_SECTION[\s\d:;,]*-1[\s;,]*\Z", re.IGNORECASE)
_SEPARATORS = " \t\xa0;,"


def has_heading(text: str, pattern: str) -> bool:
    """Whether some line begins with a key or section that matches `pattern`."""
    return bool(re.search(rf'^(?:[^\S\n]|[;,"])*(?:{pattern})', text, re.IGNORECASE | re.MULTILINE))


class _Entry(NamedTuple):
    """A key or a section. Its `body` is all the text from its name to the next entry."""

    name: str
    line: Line
    body: str
    has_colon: bool

    @property
    def value(self) -> str:
        return self.body.partition("\n")[0].strip(_SEPARATORS)

    @property
    def is_section(self) -> bool:
        return self.name.endswith("_SECTION") or (self.name in ("NODES", "EDGES") and not self.value)

    @property
    def is_prose(self) -> bool:
        return not (self.is_section or self.has_colon or len(self.value.split()) == 1)


def _entries(text: str, shared_lines: Collection[str] = ()) -> Iterator[_Entry]:
    number, offset, headings = 1, 0, _HEADING
    if shared_lines:
        further = rf"(?:^|(?<=\d)(?=[{_SEPARATORS}]++(?:{'|'.join(shared_lines)})\b))"
        headings = re.compile(further + _HEADING.pattern.removeprefix("^"), re.MULTILINE | re.IGNORECASE)
    for heading, following in pairwise(chain(headings.finditer(text), [None])):
        assert heading is not None
        number, offset = number + text.count("\n", offset, heading.start()), heading.start()
        body = text[heading.end() : following.start() if following else None]
        line = Line(number, (heading[0] + body.partition("\n")[0]).strip(_SEPARATORS))
        yield _Entry(heading[1].upper(), line, body, bool(heading[2]))


def _before_eof(text: str, name: str) -> str:
    """EOF is optional in TSPLIB. Without it, only the -1 after the depot shows that a file is whole."""
    if end := _EOF.search(text):
        for entry in _entries(text[end.end() :]):
            if entry.is_section or (entry.has_colon and re.fullmatch(r"[\d.,]+", entry.value)):
                number = text.count("\n", 0, end.start()) + entry.line.number
                raise InputError(f"{entry.name} stands after EOF, where it would be lost", place=f"line {number}")
        return text[: end.start()]
    if not _LAST_DEPOT.search(text):
        last = text.rstrip().count("\n") + 1
        raise InputError("ends without EOF, so it may be cut off; if it is whole, add that line", place=f"line {last}")
    warn(f"{name} has no line EOF, so any section after its DEPOT_SECTION may have been cut off.")
    return text


class Tsplib:
    """A file's keys and sections. Any other than those given here is refused.

    Args:
        text: The whole file.
        name: What warnings call it.
        choices: The keys that hold a word, each with the words that are supported.
        others: The keys that hold a number, and the sections.
        remarks: Further keys that change nothing in the problem.
        shared_lines: The keys that may follow another key's number on its line.
    """

    def __init__(
        self,
        text: str,
        name: str,
        choices: Mapping[str, Collection[str]],
        others: Collection[str],
        remarks: Collection[str] = (),
        shared_lines: Collection[str] = (),
    ) -> None:
        self._name, self._remarks = name, (*_REMARKS, *remarks)
        self._entries: dict[str, _Entry] = {}
        known, has_begun = (*self._remarks, *choices, *others), False
        for entry in _entries(_before_eof(plain(text), name), shared_lines):
            if has_begun := has_begun or not _is_title(entry, known):
                _check_entry(entry, known, self._remarks)
                self._keep(entry, choices.get(entry.name))
        self.numbers = Numbers("\n".join(entry.body for entry in self._entries.values()))

    def _keep(self, entry: _Entry, words: Collection[str] | None) -> None:
        if entry.name in self:
            raise entry.line.error(f"{entry.name} is repeated from {self.line(entry.name).place}")
        if words is not None and entry.value.upper() not in words:
            raise entry.line.error(f"{entry.name} {shown(entry.value)} is not supported; expected {', '.join(words)}")
        if entry.name not in self._remarks:
            self._entries[entry.name] = entry

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def _entry(self, name: str) -> _Entry:
        if name not in self:
            raise InputError(f"{name} is missing")
        return self._entries[name]

    def line(self, name: str) -> Line:
        return self._entry(name).line

    def word(self, key: str) -> str:
        return self._entry(key).value.upper()

    def number(self, key: str) -> float:
        entry = self._entry(key)
        with at(f"{entry.line.place}, {key}"):
            return self.numbers.parse(entry.value)

    def count(self, key: str) -> int:
        return whole(self.number(key), key, self.line(key))

    def copy(self, part: Part, **keys: str) -> Part:
        """Give `part` some of the file's numbers, as in payload="CAPACITY"."""
        for ours, theirs in keys.items():
            part.set(self.line(theirs), **{ours: self.number(theirs)})
        return part

    def rows(self, section: str) -> Iterator[Line]:
        entry = self._entry(section)
        return filled_lines(entry.body, entry.line.number)

    def nodes(self, section: str, keys: Sequence[str]) -> dict[int, Part]:
        """The nodes of a section whose rows are a node's number and its `keys`, in the order of their numbers."""
        return numbered_nodes(self.rows(section), {"node": "id"} | {key: key for key in keys}, self.numbers)

    def fill(self, nodes: Mapping[int, Part], section: str, keys: Sequence[str], exempt: Collection[int] = ()) -> None:
        """Give `nodes` the `keys` of another section. Each node must have a row in it, unless it is `exempt`."""
        rows = self.nodes(section, keys)
        for number, row in rows.items():
            if number not in nodes:
                raise row.error(f"{section} names node {number}, which the file does not have")
            nodes[number].set(row.lines["id"], **{key: row.values[key] for key in keys})
        for number in nodes:
            if number not in rows and number not in exempt:
                raise self.line(section).error(f"{section} has no row for node {number}")

    def listed(self, section: str, nodes: Collection[int]) -> dict[int, Line]:
        """The nodes that a section lists, each with its line. A -1 may end the list."""
        found: dict[int, Line] = {}
        has_ended = False
        for line in self.rows(section):
            for value in self.numbers.all(line):
                if has_ended:
                    raise line.error(f"{section} goes on after its -1")
                if has_ended := value == -1:
                    continue
                if value not in nodes:
                    raise line.error(f"{section} names node {value:g}, which the file does not have")
                if value in found:
                    raise line.error(f"node {value:g} is repeated in {section}")
                found[int(value)] = line
        return found

    def depots(self, nodes: Collection[int]) -> list[int]:
        """The numbers of the depots, from the lowest."""
        if "DEPOT_SECTION" not in self and nodes:
            warn(f"{self._name} has no DEPOT_SECTION, so node {min(nodes)} is taken as the depot.")
            return [min(nodes)]
        if not (depots := sorted(self.listed("DEPOT_SECTION", nodes))):
            raise self.line("DEPOT_SECTION").error("DEPOT_SECTION lists no depot")
        return depots


def _is_title(entry: _Entry, known: Collection[str]) -> bool:
    """Whether a line above all the keys is a title. One that could be a key that we do not know is not."""
    if entry.is_prose or entry.is_section or entry.name in known:
        return entry.is_prose
    is_in_capitals = entry.line.text.startswith(entry.name)
    return not (is_in_capitals and entry.has_colon) and not re.fullmatch(r"[\d.,]+", entry.value)


def _check_entry(entry: _Entry, known: Collection[str], remarks: Collection[str]) -> None:
    if entry.is_prose and entry.name not in remarks:
        raise entry.line.error(f"{shown(entry.line.text)} is not a key with its value, a section or a row of numbers")
    if entry.name not in known:
        similar = nearest(entry.name, known)
        hint = f"; did you mean {similar}?" if similar else ""
        kind = "section" if entry.is_section else "key"
        cause = f"the {kind} {shown(entry.name)} is not supported, and to ignore it could change the problem"
        raise entry.line.error(cause + hint)
    if not entry.is_section:
        for line in filled_lines(entry.body.partition("\n")[2], entry.line.number + 1):
            raise line.error(f"{shown(line.text)} stands in no section")
