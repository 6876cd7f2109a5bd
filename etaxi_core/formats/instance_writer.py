"""Write an instance in the form that the file's ending asks for."""

import re
import zipfile
from pathlib import Path
from typing import Any

from etaxi_core.errors import InputError
from etaxi_core.formats.disk.atomic import is_device, replacing, replacing_folder
from etaxi_core.formats.disk.backups import TABLE_NAME
from etaxi_core.formats.disk.json_text import format_json
from etaxi_core.formats.disk.stored_matrices import STORE_NAME, compact_document
from etaxi_core.formats.foreign.schneider import format_schneider
from etaxi_core.formats.sheets.csv_files import csv_bytes
from etaxi_core.formats.tables.writer import to_tables
from etaxi_core.instance import Instance
from etaxi_core.instance.document import to_dict
from etaxi_core.limits import MAX_FILE_BYTES

_KIND = "instance"
_IN_A_FOLDER = re.compile(rf"({TABLE_NAME})\.csv|{STORE_NAME}")


def holds_tables(path: Path) -> bool:
    """Whether `write` makes a workbook or a folder of CSV files of this path."""
    suffix = path.suffix.lower()
    is_text = suffix in (".json", ".txt") or is_device(path)
    return suffix == ".xlsx" or (not is_text and (not suffix or path.is_dir()))


def as_json(document: dict[str, Any]) -> bytes:
    return (format_json(document) + "\n").encode()


def write(instance: Instance, path: str | Path, backup: bool = False) -> None:
    """Write .json, .xlsx or Schneider's .txt, by the ending; a name with no ending is a folder of CSV files.

    Large matrices go into an .npz file, which must stay with it. What is at `path` gets a backup, but an unchanged
    instance that etaxi wrote does so only with `backup`.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix != ".xlsx" and holds_tables(path):
        with replacing_folder(path, _IN_A_FOLDER, backup, _KIND) as folder:
            for name, rows in to_tables(instance, compact_document(instance, folder)).items():
                (folder / f"{name}.csv").write_bytes(csv_bytes(rows))
                _check_size(folder / f"{name}.csv", path)
        return
    if suffix not in (".json", ".xlsx", ".txt") and not is_device(path):
        raise InputError("the name must end in .json, .xlsx or .txt, or have no ending for CSV", place=str(path))
    with replacing(path, backup, _KIND) as file:
        if suffix == ".txt":
            file.write_bytes(format_schneider(instance).encode())
        else:
            # What goes down a pipe has no file beside it.
            document = to_dict(instance) if is_device(path) else compact_document(instance, file.parent)
            if suffix == ".xlsx":
                from etaxi_core.formats.tables.template import write_template

                write_template(file, to_tables(instance, document))
            else:
                file.write_bytes(as_json(document))
        _check_size(file, path)


def _check_size(file: Path, path: Path) -> None:
    size = file.stat().st_size
    if size and file.suffix.lower() == ".xlsx":
        with zipfile.ZipFile(file) as archive:
            size = sum(part.file_size for part in archive.infolist())
    if size > MAX_FILE_BYTES:
        cause = f"it would take {size // 2**20} MB, and no more than {MAX_FILE_BYTES // 2**20} MB can be read back"
        raise InputError(f"cannot be written: {cause}", place=str(path))
