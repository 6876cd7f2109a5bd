"""The workbook that users fill in, and the safety of what they have typed."""

import dataclasses
import datetime
import shutil
import subprocess

import openpyxl
import pandas as pd
import pytest
from helpers import ROOT, case
from table_helpers import heard, windows

import etaxi
from etaxi_core.formats.tables import keys

OWN_RIDE_KEYS = tuple(key for key in keys.RIDE_KEYS if not key.name.startswith(("pickup", "dropoff")))
CITY = etaxi.read("example:city-12")


def test_examples_are_read_by_name():
    assert len(etaxi.read("example:city-100").customers) == 100
    with pytest.raises(etaxi.InputError, match="did you mean 'city-100'"):
        etaxi.read("example:city100")


@pytest.mark.parametrize(
    ("table", "kinds"),
    [
        (keys.NODE_KEYS, [etaxi.Customer, etaxi.Station]),
        (keys.TYPE_KEYS, [etaxi.VehicleType]),
        (keys.TAXI_KEYS, [etaxi.Taxi]),
        (OWN_RIDE_KEYS, [etaxi.Ride]),
        (keys.END_KEYS, [etaxi.RideEnd]),
        (keys.PHYSICS_KEYS, [etaxi.Physics]),
    ],
)
def test_the_keys_are_those_of_the_classes(table, kinds):
    defaults = {field.name: field.default for kind in kinds for field in dataclasses.fields(kind) if field.init}
    assert set(keys.names(table)) - {"kind"} == set(defaults) - {"curves", "pickup", "dropoff"}
    for key in (key for key in table if key.name not in ("kind", "earliest", "latest")):
        default = defaults[key.name]
        assert (key.default == keys.REQUIRED) == (default is dataclasses.MISSING)
        assert key.default == f"{default:g}" if type(default) in (int, float) else not key.default[0].isdigit()


def test_the_manual_gives_every_key_as_the_template_does():
    page = (ROOT / "docs" / "formats.md").read_text(encoding="utf-8")
    tables = keys.NODE_KEYS, keys.TYPE_KEYS, keys.SETTING_KEYS, keys.TAXI_KEYS, keys.CURVE_KEYS
    for key in sum(tables, OWN_RIDE_KEYS):
        assert f"| {key.name} | {key.unit} | {key.default} | {key.meaning} |" in page.replace("`", "")


def test_the_template_explains_itself(cli):
    assert cli("convert", "example:city-12", "-o", "fleet.xlsx") == (0, "", "")
    book = openpyxl.load_workbook("fleet.xlsx")
    assert book.sheetnames == ["nodes", "vehicle_types", "settings", "help"]
    assert all(cell.comment for name in ("nodes", "vehicle_types") for cell in book[name][1])
    assert "Unit: kWh" in book["vehicle_types"]["D1"].comment.text
    assert ("demand", "kg", "0") in [row[:3] for row in book["help"].values]
    rules = [rule for sheet in book for rule in sheet.data_validations.dataValidation]
    lists = {rule.promptTitle: (str(rule.sqref), rule.formula1) for rule in rules if rule.type == "list"}
    assert lists["kind"] == ("B2:B12001", '"depot,other-depot,customer,station"')
    assert lists["recharge"] == ("B5", '"full,partial"')
    assert book["settings"][lists["objective"][0]].value == "profit"
    assert max(len(rule.prompt) for rule in rules) <= 255  # Excel refuses to open a file with a longer one.


@pytest.mark.parametrize("name", ["fleet.xlsx", "fleet"])
def test_a_template_takes_its_files_name(cli, name):
    cli("convert", "example:city-12", "-o", name)
    assert heard(etaxi.read, name) == (CITY.replace(name="fleet"), "")
    assert etaxi.read(shutil.move(name, name.replace("fleet", "monday"))).name == "monday"


def test_a_night_shift_typed_into_the_template(cli):
    cli("convert", "example:city-12", "-o", "night.xlsx")
    book = openpyxl.load_workbook("night.xlsx")
    sheet = book["nodes"]
    sheet.delete_rows(5, 10)
    for row, hours in {2: (22, 6), 3: (23, 1), 4: (2, 3)}.items():
        for column, hour in zip("HI", hours, strict=True):
            assert sheet[f"{column}{row}"].number_format == "General"
            sheet[f"{column}{row}"] = datetime.time(hour)
    book.save("night.xlsx")
    instance, said = heard(etaxi.read, "night.xlsx")
    assert windows(instance)[:4] == [(1320, 1800), (1380, 1500), (1560, 1620), (1320, 1800)]
    assert len(said.splitlines()) == 1


@pytest.mark.parametrize("clock", [None, etaxi.Clock(), etaxi.Clock(datetime.date(2026, 3, 2))])
def test_a_workbook_that_openpyxl_or_pandas_opened(tmp_path, clock):
    instance = CITY.replace(clock=clock)
    etaxi.write(instance, tmp_path / "i.xlsx")
    openpyxl.load_workbook(tmp_path / "i.xlsx").save(tmp_path / "i.xlsx")
    assert heard(etaxi.read, tmp_path / "i.xlsx") == (instance, "")
    sheets = pd.read_excel(tmp_path / "i.xlsx", sheet_name=None)
    assert heard(etaxi.from_frames, **sheets) == (instance, "")
    with pd.ExcelWriter(tmp_path / "i.xlsx") as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False)
    assert heard(etaxi.read, tmp_path / "i.xlsx") == (instance, "")


@pytest.mark.skipif(not shutil.which("libreoffice"), reason="needs LibreOffice")
def test_workbooks_that_libreoffice_saved(tmp_path):
    clocks = {"minutes": None, "times": etaxi.Clock(), "dates": etaxi.Clock(datetime.date(2026, 3, 2))}
    for name, clock in clocks.items():
        etaxi.write(case("roads").replace(clock=clock), tmp_path / f"{name}.xlsx")
    command = ["libreoffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
    command += ["--convert-to", "xlsx", "--outdir", "saved", *(f"{name}.xlsx" for name in clocks)]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    for name, clock in clocks.items():
        instance, said = heard(etaxi.read, tmp_path / "saved" / f"{name}.xlsx")
        assert (instance, instance.clock, said) == (case("roads"), clock, "")


GENERATE = ("generate", "--preset", "city", "--customers", 3, "--stations", 1)


@pytest.mark.parametrize("command", [("convert", "example:city-12"), GENERATE])
@pytest.mark.parametrize("name", ["fleet.xlsx", "fleet.json", "fleet"])
def test_the_users_work_is_kept(cli, tmp_path, command, name):
    for number, mine in enumerate([case("roads"), case("profit")], start=1):
        etaxi.write(mine, name)
        code, _, said = cli(*command, "-o", name)
        assert code == 0
        assert f"kept as {tmp_path / name}.backup-{number}" in said
        assert etaxi.read(name) != mine
    assert cli(*command, "-o", name) == (0, "", "")
    assert len(list(tmp_path.iterdir())) == 3
    assert etaxi.read(shutil.move(f"{name}.backup-1", f"old-{name}")) == case("roads")


def test_a_sheet_that_is_never_read_is_work_too(cli):
    cli("convert", "example:city-12", "-o", "fleet.xlsx")
    book = openpyxl.load_workbook("fleet.xlsx")
    book["help"]["F1"] = "my note"
    book.save("fleet.xlsx")
    cli("convert", "example:city-12", "-o", "fleet.xlsx")
    assert openpyxl.load_workbook(shutil.move("fleet.xlsx.backup-1", "old.xlsx"))["help"]["F1"].value == "my note"


def test_a_failed_conversion_leaves_everything_as_it_was(cli, tmp_path):
    (tmp_path / "fleet.txt").write_text("mine")
    assert cli("convert", "example:city-12", "-o", "fleet.txt")[0] == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
