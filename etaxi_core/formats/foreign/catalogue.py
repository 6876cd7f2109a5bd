"""The instance formats of this folder, and how each is told from the others."""

from collections.abc import Callable
from typing import NamedTuple

from etaxi_core.errors import InputError
from etaxi_core.formats.foreign import (
    bruglieri,
    cordeau,
    eadarp,
    evrp,
    evsp,
    hiermann,
    li_lim,
    montoya,
    sartori,
    schneider,
    solomon,
    vrplib,
)
from etaxi_core.instance import Instance


class Format(NamedTuple):
    """`recognises` takes a file's text. `parse` takes the text and the name to give the instance."""

    title: str
    recognises: Callable[[str], bool]
    parse: Callable[[str, str], Instance]


FORMATS = (
    Format("Montoya's XML", montoya.is_montoya, montoya.parse_montoya),
    Format("Hiermann's text", hiermann.is_hiermann, hiermann.parse_hiermann),
    Format("Schneider's text", schneider.is_schneider, schneider.parse_schneider),
    Format("Solomon's text", solomon.is_solomon, solomon.parse_solomon),
    Format("Bruglieri's text", bruglieri.is_bruglieri, bruglieri.parse_bruglieri),
    Format(".evrp", evrp.is_evrp, evrp.parse_evrp),
    Format("Sartori and Buriol's text", sartori.is_sartori, sartori.parse_sartori),
    Format("VRPLIB", vrplib.is_vrplib, vrplib.parse_vrplib),
    Format("E-ADARP", eadarp.is_eadarp, eadarp.parse_eadarp),
    Format("Li and Lim's text", li_lim.is_li_lim, li_lim.parse_li_lim),
    Format("Cordeau's dial-a-ride", cordeau.is_cordeau, cordeau.parse_cordeau),
    Format("electric vehicle scheduling", evsp.is_evsp, evsp.parse_evsp),
)
"""The first that recognises a text reads it, so a format stands before the one that it extends."""
_SAMPLE = 2**21
"""The characters that are looked at. Hiermann's types come after all the nodes, and this reaches them."""


def format_of(text: str) -> Format | None:
    """The format that `text` is in, if it is in any."""
    sample = text[:_SAMPLE]
    return next((form for form in FORMATS if form.recognises(sample)), None)


def parse_benchmark(text: str, name: str) -> Instance:
    """The instance in `text`, in whichever format that is. It is called `name`."""
    if (form := format_of(text)) is None:
        titles = ", ".join(form.title for form in FORMATS)
        raise InputError(f"is neither JSON nor an instance in another format that etaxi reads: {titles}")
    return form.parse(text, name)
