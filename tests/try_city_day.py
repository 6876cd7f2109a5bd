"""Measure the report of a day of 20,000 rides and 200 taxis: python tests/try_city_day.py"""

import tempfile
import time
from pathlib import Path

from browser import Browser
from view_helpers import city_day

import etaxi

MOST_MEGABYTES, MOST_SECONDS_TO_OPEN = 15, 5

with tempfile.TemporaryDirectory() as folder:
    page, day = Path(folder) / "day.html", city_day(20_000, 200)
    began = time.process_time()
    assert etaxi.write_report(*day, page).valid
    writing, megabytes = time.process_time() - began, page.stat().st_size / 1e6
    browser = Browser(Path(folder) / "profile")
    try:
        began = time.perf_counter()
        browser.open(page)
        opening = time.perf_counter() - began
        assert "driving" in browser.text("#now")
    finally:
        browser.close()
print(f"{megabytes:.1f} MB, written in {writing:.1f} s of processor time, and opened in {opening:.1f} s")
assert megabytes <= MOST_MEGABYTES and opening <= MOST_SECONDS_TO_OPEN
