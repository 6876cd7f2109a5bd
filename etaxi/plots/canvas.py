"""What all plots share: axes, colours, users' names as plain text, and saving."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec, SubplotSpec
from matplotlib.transforms import offset_copy

from etaxi_core.checker import Verdict
from etaxi_core.errors import InputError
from etaxi_core.formats.disk.atomic import replacing
from etaxi_core.results.result import Result
from etaxi_core.results.screen import shortened

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000", "#999999")
FAULT = "#C00000"
QUEUE = "#CC79A7"
_MOST_TALL_ROWS = 25
"""Past this many routes their rows are halved, and the scale is repeated above them."""
_SCALE_POINTS = 32
_LETTERS_AN_INCH = 14
"""Of a legend above a plot."""
_USUAL_SHARE = 0.775
"""Of a figure's width, that Matplotlib gives to its axes before they are laid out."""
_LABEL_INCHES = 1.2
_NARROW_INCHES = 5
_LONGEST_NAME = 16
_SHORT_NAME = 11
_LEAST_SPAN = 1e-3
"""Of an axis of objectives, as a share of their size."""
_NO_DATE = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}

Entries = list[tuple[Any, str]]
"""What a legend lists: each sample, and its name."""


def colour(number: int) -> str:
    return _COLOURS[number % len(_COLOURS)]


def plain(name: object, most: int = 40) -> str:
    """A user's name, shortened, and never read as mathematics."""
    text = str(name)
    return (text if len(text) <= most else text[: most - 1] + "…").replace("$", r"\$")


def short_name(name: str, longest: int = _LONGEST_NAME) -> str:
    """An id as a label. A long one loses its middle."""
    return plain(name if len(name) <= longest else shortened(name, _SHORT_NAME))


def new_axes(width: float = 7.0, height: float = 4.2) -> Axes:
    """Axes on a figure that pyplot does not know of, and so needs no display."""
    return Figure(figsize=(width, height), layout="constrained").add_subplot()


def axes(ax: Axes | None, width: float = 7.0, height: float = 4.2) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(width, height), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def inches(ax: Axes) -> float:
    """About how wide the axes are with their labels."""
    figure: Any = ax.get_figure()
    return figure.bbox.width / figure.dpi * _cell(ax).get_position(figure).width / _USUAL_SHARE


def is_narrow(ax: Axes) -> bool:
    return inches(ax) < _NARROW_INCHES


def _cell(ax: Axes) -> SubplotSpec:
    left, bottom, right, top = ax.get_position().extents
    return ax.get_subplotspec() or GridSpec(1, 1, ax.get_figure(root=True), left, bottom, right, top)[0]


def panels(ax: Axes, count: int, side_by_side: bool = False, own: int = -1) -> list[Axes]:
    """Share the room of `ax` among `count` axes with one x axis. It stays as the one of index `own`."""
    figure: Any = ax.get_figure()
    grid = _cell(ax).subgridspec(*((1, count) if side_by_side else (count, 1)))
    ax.set_subplotspec(grid[own])
    found = [ax if index == own % count else axes(figure.add_subplot(grid[index], sharex=ax)) for index in range(count)]
    for upper in () if side_by_side else found[:-1]:
        upper.tick_params(labelbottom=False)
    return found


def scale_objectives(ax: Axes) -> None:
    """Set the y axis. It is never so short that rounding noise would look like a difference."""
    ax.margins(y=0.1)
    low, high = ax.get_ylim()
    if high - low < (least := _LEAST_SPAN * max(1.0, abs(high))):
        ax.set_ylim((low + high - least) / 2, (low + high + least) / 2)
    ax.ticklabel_format(axis="y", useOffset=False)


def legend(ax: Axes, entries: Sequence[tuple[Any, str]], above: bool = False, handle_length: float = 2) -> None:
    if not entries:
        return
    where: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.0, 1.0)}
    if above:
        widths = [len(plain(name)) + 2 + 2 * handle_length for _, name in entries]
        fitting = sum(
            total <= _LETTERS_AN_INCH * (inches(ax) - _LABEL_INCHES)
            for total in accumulate(sorted(widths, reverse=True))
        )
        lift = _SCALE_POINTS if ax.xaxis.get_major_ticks()[0].label2.get_visible() else 0
        where = {
            "loc": "lower left",
            "bbox_transform": offset_copy(ax.transAxes, ax.get_figure(root=True), y=lift, units="points"),
            "bbox_to_anchor": (0.0, 1.0),
            "ncols": math.ceil(len(entries) / math.ceil(len(entries) / max(1, fitting))),
            "borderaxespad": 0.2,
            "columnspacing": 1.2,
        }
    where["handlelength"] = handle_length
    # Texts are set afterwards, as Matplotlib hides entries that start with an underscore.
    box = ax.legend([handle for handle, _ in entries], ["entry"] * len(entries), frameon=False, fontsize=9, **where)
    for text, (_, name) in zip(box.get_texts(), entries, strict=True):
        text.set_text(plain(name))


def verdict_of(source: Result | Verdict) -> Verdict:
    verdict = source.verdict if isinstance(source, Result) else source
    if verdict is None:
        raise InputError("the result has no plan to plot")
    return verdict


def label_routes(ax: Axes, verdict: Verdict) -> None:
    """One row a route, the first on top. Each has the name of its taxi, or else of its type."""
    longest = _SHORT_NAME if is_narrow(ax) else _LONGEST_NAME
    drivers = (short_name(route.taxi or route.vehicle_type, longest) for route in verdict.plan.routes)
    names = [f"{number} {driver}" for number, driver in enumerate(drivers, 1)]
    ax.set_yticks(range(len(names)), names, fontsize=9)
    ax.set_ylim(max(1, len(names)) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)
    if len(names) > _MOST_TALL_ROWS:
        ax.tick_params(axis="x", top=True, labeltop=True)


def rows_height(verdict: Verdict) -> float:
    return 1.3 + verdict.vehicles * (0.6 if verdict.vehicles <= _MOST_TALL_ROWS else 0.3)


@contextmanager
def quiet_about_glyphs() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def save(ax: Axes, path: str | Path) -> None:
    """Save the axes' figure in the format that the path's ending names."""
    figure: Any = ax.get_figure(root=True)
    suffix = Path(path).suffix.lower() or ".png"
    if suffix[1:] not in figure.canvas.get_supported_filetypes():
        raise InputError(f"a picture cannot be written as {suffix}: use .png, .svg or .pdf", place=str(path))
    with (
        replacing(Path(path)) as temporary,
        matplotlib.rc_context({"svg.hashsalt": "etaxi"}),
        quiet_about_glyphs(),
    ):
        figure.savefig(temporary, format=suffix[1:], dpi=130, metadata=_NO_DATE.get(suffix))


def save_all_forms(plot: Callable[..., Axes], data: Any, stem: Path) -> None:
    """Draw `data` with `plot`, and save it at `stem` as .png, .svg and .pdf."""
    ax = plot(data, ax=new_axes())
    for suffix in (".png", ".svg", ".pdf"):
        save(ax, stem.with_suffix(suffix))
