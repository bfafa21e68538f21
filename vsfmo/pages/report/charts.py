"""The report's drawings, as SVG. No name is in them. A dot or a bar that plays something is a link to its row."""

import io
from collections.abc import Mapping, Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from ...engine.maths.arrays import Points
from ...engine.world.sports import Court

_GROUND, _PAINT, _INK = "#2f6f8f", "#ffffff", "#8a949c"
SHOT, SERVE, STOOD = "#ffd84d", "#ff7a59", "#b9f3c9"
_MOST_STANDS = 600  # dots


def landing_map(court: Court, places: Mapping[int, complex], serves: Sequence[bool]) -> str:
    """`places` are by shot."""
    points = np.array(list(places.values()), complex)
    axes = _court(court, points, 1)
    colors = [SERVE if serve else SHOT for serve in serves]
    dots = axes.scatter(points.real, points.imag, 150, colors, edgecolors="#1c2429", zorder=3)
    dots.set_urls([f"#shot-{place}" for place in places])
    return _svg(axes)


def standing_map(court: Court, places: Points) -> str:
    axes = _court(court, places, -1)
    shown = places[:: len(places) // _MOST_STANDS + 1]
    axes.scatter(shown.real, shown.imag, 60, STOOD, alpha=float(np.clip(30 / len(shown), 0.12, 0.6)), lw=0, zorder=3)
    return _svg(axes)


def rally_lengths(hits: Sequence[int], firsts: Sequence[int]) -> str:
    """A bar for each rally. `firsts` are their first shots."""
    axes = Figure((4.6, 2.2), layout="constrained").subplots()
    for bar, first in zip(axes.bar(np.arange(len(hits)) + 1, hits, color=_GROUND), firsts):
        bar.set_url(f"#shot-{first}")
    axes.set(xlim=(0, len(hits) + 1))
    axes.set_xlabel("rally", color=_INK)
    axes.set_ylabel("shots", color=_INK)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True, prune="both" if axis is axes.xaxis else None))
    axes.spines[:].set_visible(False)
    axes.tick_params(colors=_INK)
    return _svg(axes)


def _court(court: Court, places: Points, half: int) -> Axes:
    """One half, with the net, and as much around it as most of the places need."""
    axes = Figure((3.2, 3.2)).add_axes((0, 0, 1, 1))
    across = max(0.6 * court.width, 1.1 * float(np.quantile(abs(places.real), 0.98)))
    along = max(0.56 * court.length, 1.1 * float(np.quantile(half * places.imag, 0.98)))
    back = min(-0.06 * court.length, float(np.min(half * places.imag)) - 0.04 * court.length)
    axes.add_patch(Rectangle((-across, half * back), 2 * across, half * (along - back), color=_GROUND))
    axes.plot(*court.lines[..., :2].T, color=_PAINT, lw=1.2)
    axes.plot([-0.56 * court.width, 0.56 * court.width], [0, 0], color="#1c2429", lw=4)
    axes.set(xlim=(-across, across), ylim=sorted([half * back, half * along]), aspect="equal")
    axes.set_axis_off()
    return axes


def _svg(axes: Axes) -> str:
    text = io.StringIO()
    assert isinstance(axes.figure, Figure)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "vsfmo"}):
        axes.figure.savefig(
            text, format="svg", transparent=True, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    return "<svg" + text.getvalue().partition("<svg")[2]
