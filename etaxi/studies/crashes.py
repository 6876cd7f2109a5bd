"""Say in one line why a user's heuristic crashed, and where, from what it wrote to standard error."""

import os
import re
from pathlib import Path

from etaxi_core.user_code import OUR_PACKAGES

OUR_FOLDERS = tuple(f"{Path(__file__).parents[2] / package}{os.sep}" for package in OUR_PACKAGES)
_FRAME = re.compile(r'^[ |]+File "(.+)", line (\d+)', re.MULTILINE)
_LIBRARY = re.compile(r"[\\/](site-packages|dist-packages|lib[\\/]python3[.\d]*|Python3\d*[\\/]Lib)[\\/]")
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
"""Python 3.13 colours its tracebacks where FORCE_COLOR is set, as it is in Jupyter."""
_TRACEBACK, _FATAL = "Traceback (most recent call last):", "Fatal Python error: "
_BYTES_READ, _LONGEST_MESSAGE = 200_000, 500


def crash_reason(code: int, stderr: Path) -> str:
    """The exit code and the error. Python's errors also give the file and line, in the user's own code if possible."""
    with stderr.open("rb") as file:
        file.seek(max(0, stderr.stat().st_size - _BYTES_READ))
        text = file.read().decode(errors="replace").replace("\r\n", "\n").strip("\n")
    message, frames = _last_error(_COLOUR.sub("", text))
    reason = ": ".join(filter(None, [f"exit code {code}", " ".join(message.split())[:_LONGEST_MESSAGE]]))
    frames = [frame for frame in frames if not frame[0].startswith(("<frozen", *OUR_FOLDERS))]
    if not frames:
        return reason
    name, line = next((frame for frame in frames if not _LIBRARY.search(frame[0])), frames[0])
    return f"{reason} ({name.removeprefix(os.getcwd() + os.sep)}, line {line})"


def _last_error(text: str) -> tuple[str, list[tuple[str, str]]]:
    """The message, and the calls that led to it as (file, line), innermost first."""
    if _FATAL in text:
        message, _, threads = text.rpartition(_FATAL)[2].partition("\n")
        return message, _FRAME.findall(threads.rpartition("Current thread 0x")[2].partition("\n\n")[0])
    report = text.rpartition(_TRACEBACK)[2]
    frames = list(_FRAME.finditer(report))
    # The message is what follows the indented lines of the last call.
    rest = re.search(r"\n(\S.*)", report[frames[-1].end() :], re.DOTALL) if frames else None
    return rest[1] if rest else text.rstrip().rpartition("\n")[2], [(f[1], f[2]) for f in reversed(frames)]
