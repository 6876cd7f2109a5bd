"""Write a file or a folder whole, or not at all."""

import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from etaxi_core.errors import InputError
from etaxi_core.formats.backups import back_up


def _cannot_write(path: Path, reason: object) -> InputError:
    return InputError(f"cannot be written: {reason}", place=str(path))


def _beside(path: Path) -> Path:
    return path.with_name(f".etaxi-{secrets.token_hex(6)}{path.suffix[:10]}")


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()


def check_writable(path: Path) -> None:
    """Find out now, not after the work, whether `path` can be written."""
    try:
        if path.is_dir():
            raise _cannot_write(path, "it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise _cannot_write(path, "it is read-only")
        if not _is_device(path):
            probe = _beside(path.resolve())
            probe.touch()
            probe.unlink()
    except OSError as error:
        raise _cannot_write(path, error.strerror) from None


@contextmanager
def replacing(path: Path, backup: bool = False) -> Iterator[Path]:
    """A temporary path that takes the place of `path` if the block ends well. `backup` keeps the old file."""
    check_writable(path)
    # A device or a pipe cannot be swapped for a file, so it is written directly.
    direct, target = _is_device(path), path.resolve()
    temporary = path if direct else _beside(target)
    try:
        yield temporary
        if not direct:
            with temporary.open("rb+") as file:
                os.fsync(file.fileno())
            if backup:
                back_up(target, temporary)
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
    except OSError as error:
        raise _cannot_write(path, error.strerror) from None
    finally:
        if not direct:
            with suppress(OSError):
                temporary.unlink()


def write_text(path: Path, text: str, encoding: str = "utf-8", backup: bool = False) -> None:
    with replacing(path, backup) as temporary:
        temporary.write_bytes(text.encode(encoding))


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _cannot_write(path, error.strerror) from None
    check_writable(path / "probe")


def write_folder(path: Path, files: dict[str, bytes], owned: re.Pattern[str], backup: bool = False) -> None:
    """Make a folder of exactly these files. An existing one is replaced only if all else in it is `owned`."""
    target = path.resolve()
    fresh, old = _beside(target), _beside(target)
    try:
        held = {file.name for file in target.iterdir()} if target.exists() else set()
        if others := sorted(name for name in held - files.keys() if not owned.fullmatch(name)):
            raise _cannot_write(path, f"it holds other files, such as {others[0]}; name a new or empty folder")
        fresh.mkdir()
        for name, content in files.items():
            (fresh / name).write_bytes(content)
        if backup:
            back_up(target, fresh)
        if target.exists():
            target.rename(old)
        try:
            fresh.rename(target)
        except OSError:
            if old.exists():
                old.rename(target)
            raise
        shutil.rmtree(old, ignore_errors=True)
    except OSError as error:
        raise _cannot_write(path, error.strerror) from None
    finally:
        shutil.rmtree(fresh, ignore_errors=True)
