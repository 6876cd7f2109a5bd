"""The user's own heuristic, as a function or a command. Each run gets a process of its own."""

import hashlib
import os
import pickle
import re
import shlex
import shutil
import sys
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from etaxi.studies.crashes import crash_reason
from etaxi.studies.guard import run_guarded
from etaxi.studies.host import READY
from etaxi.studies.runs import Record, failure
from etaxi.studies.used_files import files_read, from_here, watched_environment
from etaxi_core.errors import InputError, shown
from etaxi_core.formats.disk.ledger import content_digest
from etaxi_core.formats.disk.text import read_bytes
from etaxi_core.formats.files import read_plan_document
from etaxi_core.formats.instance_writer import as_json
from etaxi_core.instance import Instance
from etaxi_core.instance.document import to_dict
from etaxi_core.user_code import by_value, code_digest
from etaxi_core.version import VERSION

_WINDOWS_WORD = re.compile(r"""'([^']*)'(?!\S)|((?:"[^"]*"|[^\s"])+)|(")""")


class Budget(NamedTuple):
    """What each run is told, and when it is killed."""

    time_limit: float
    timeout: float
    iterations: int | None = None

    def offered(self, seed: int) -> dict[str, float]:
        moves = {} if self.iterations is None else {"iterations": self.iterations}
        return {"seed": seed, "time_limit": self.time_limit, **moves}


class _Process(ABC):
    budget: Budget
    says_when_ready = False

    @abstractmethod
    def _arguments(self, folder: Path, instance: Instance, seed: int) -> list[str]:
        """Put the run's input in `folder`, and return the command line."""

    def __call__(self, instance: Instance, seed: int) -> Record:
        with tempfile.TemporaryDirectory(prefix="etaxi-") as name:
            folder = Path(name)
            arguments, ready = self._arguments(folder, instance, seed), folder / READY if self.says_when_ready else None
            code, seconds = run_guarded(arguments, folder, self.budget.timeout, watched_environment(folder), ready)
            return self._record(folder, instance, code, seconds) | {"files": files_read(folder)}

    def _record(self, folder: Path, instance: Instance, code: int | None, seconds: float) -> Record:
        if code is None:
            return failure("timeout", f"stopped after {self.budget.timeout:g} s", seconds)
        if code:
            return failure("crashed", crash_reason(code, folder / "stderr"), seconds)
        if (folder / "seconds").exists():
            seconds = float((folder / "seconds").read_text())
        if (folder / "refusal").exists():
            return failure("invalid", (folder / "refusal").read_text(encoding="utf-8"), seconds)
        written = folder / "plan" if (folder / "plan").exists() else folder / "stdout"
        return plan_record(written, instance, "its plan") | {"seconds": seconds}


def plan_record(path: Path, instance: Instance, called: str) -> Record:
    """A plan file as a record. Whatever the file claims about optimality is left behind."""
    try:
        plan, document = read_plan_document(path, instance)
    except InputError as error:
        return failure("invalid", str(error).replace(str(path), called))
    if not plan.routes and document.get("objective", 0) is None:
        return failure("unknown", "it found no plan")
    seconds = document.get("seconds") if document.get("digest") in (None, instance.digest) else None
    return plan.to_dict() | {
        "status": "feasible",
        "seconds": seconds if isinstance(seconds, int | float) else None,
    }


def _windows_words(line: str) -> list[str]:
    """Quotes group words and then go. A backslash, or an apostrophe inside a word, is part of a path."""
    matches = _WINDOWS_WORD.findall(line)
    if any(unclosed for _, _, unclosed in matches):
        raise ValueError("No closing quotation")
    return [in_single_quotes or word.replace('"', "") for in_single_quotes, word, _ in matches]


class Command(_Process):
    """A command line with {instance}, and maybe {plan}, {seed}, {time_limit} and {iterations}. No shell is used."""

    def __init__(self, template: str, budget: Budget) -> None:
        self.budget = budget
        try:
            self.words = _windows_words(template) if os.name == "nt" else shlex.split(template)
        except ValueError as error:
            raise InputError(f"the command {shown(template)} cannot be read: {error}") from None
        if "{instance}" not in template:
            raise InputError(f"the command {shown(template)} needs {{instance}} where the instance's file goes")
        if "{iterations}" in template and budget.iterations is None:
            raise InputError(f"the command {shown(template)} has {{iterations}}, but no number of iterations is given")
        paths = [Path(word) for word in (shutil.which(self.words[0]) or "", *self.words) if os.path.isfile(word)]
        self.files = [content_digest(path) for path in paths]

    def fingerprint(self) -> Any:
        return VERSION, self.words, self.files, self.budget

    def _arguments(self, folder: Path, instance: Instance, seed: int) -> list[str]:
        (folder / "instance.json").write_bytes(as_json(to_dict(instance)))
        values = {"instance": folder / "instance.json", "plan": folder / "plan", **self.budget.offered(seed)}
        values["time_limit"] = f"{self.budget.time_limit:g}"
        placeholder = re.compile(r"\{(instance|plan|seed|time_limit|iterations)\}")
        return [placeholder.sub(lambda match: str(values[match[1]]), word) for word in self.words]


class Function(_Process):
    """A callable, or "FILE.py:NAME". Its code travels with the run, so workers need no copy of the file."""

    says_when_ready = True

    def __init__(self, function: Callable[..., Any] | str, budget: Budget) -> None:
        self.budget = budget
        self.search_path = [os.path.abspath(folder) for folder in sys.path]
        if isinstance(function, str):
            file, _, name = function.rpartition(":")
            if not file.endswith(".py") or not name.isidentifier():
                raise InputError(f"expected FILE.py:FUNCTION, found {shown(function)}")
            if not os.path.isfile(file):
                raise InputError("there is no such file", place=file)
            source = read_bytes(Path(file))
            self.search_path.insert(0, str(Path(file).resolve().parent))
            self.code: Any = (source, os.path.abspath(file), name)
            # The same text in another folder imports other modules.
            self.identity = hashlib.sha256(source + os.fsencode(f"{from_here(file)}:{name}")).hexdigest()
        else:
            self.code = by_value(function, "the heuristic")
            self.identity = code_digest(function)

    def fingerprint(self) -> Any:
        return VERSION, self.identity, self.budget

    def _arguments(self, folder: Path, instance: Instance, seed: int) -> list[str]:
        job = self.search_path, self.code, instance, self.budget.offered(seed)
        (folder / "job").write_bytes(pickle.dumps(job))
        return [sys.executable, "-X", "faulthandler", "-m", "etaxi.studies.host", str(folder)]
