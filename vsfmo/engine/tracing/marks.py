"""What is known along the tracer's lines and along trails, for telling where they go behind people."""

import numpy as np

from ..graphics.depth import Marks
from ..maths.affine import Affine
from ..objects.fast_object import PREDICTED
from ..scene.object_window import ObjectWindow
from .shots import samples_of, tracks_of
from .traces import Traces, grounds_along


def on_tracer(traces: Traces, now: float, view: Affine, rate: float) -> Marks:
    """One for each frame of each line, up to now."""
    view = traces.view_at(now).then(view)
    parts = []
    for line in traces.lines:
        seen, radii = line.copies[:, 0], line.copies[:, 3]
        times = np.arange(np.ceil(line.times[0]), min(line.times[-1], now) + 1)
        period = np.median(np.diff(seen)) if len(seen) > 1 else 1.0
        hidden = abs(times[:, None] - seen).min(axis=1, initial=np.inf) > 0.75 * period
        sizes = np.interp(times, seen, radii) * view.scale if len(seen) else np.full(len(times), np.inf)
        places, grounds = (np.interp(times, line.times, own) for own in (line.places, line.grounds))
        parts.append(Marks(view(places), hidden, (now - times) / rate, sizes, grounds))
    return Marks.joined(parts)


def on_trails(objects: ObjectWindow, rate: float) -> Marks:
    records, samples = objects.records, samples_of(objects)
    grounds = np.full(len(records), np.nan + 0j)
    for nodes in tracks_of(objects):
        grounds[nodes] = grounds_along(records["step"][nodes], records[nodes])
    hidden = (records["stage"] == PREDICTED) | (records["visibility"].mean(axis=1) < 0.7)
    shown = (records["step"] <= 1) & (records["in_play"] > 0)
    columns = samples["place"], hidden, -records["step"] / rate, samples["radius"], grounds
    return Marks(*(own[shown] for own in columns))
