"""The stages of a run, in order. Each network is trained on what those before it give."""

import hashlib
import shutil
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from ..engine.maths.arrays import Array
from ..engine.maths.weights import Weights
from ..media.system.errors import DeliveryError, notice
from ..media.system.files import writing
from . import examples, fit_rows, fit_views, sightings, takes, views
from .clips import Footage, Take, Version, footage_in
from .clips import takes as takes_in
from .layers import as_arrays, untrained
from .work import Mapper, Run, save_arrays, weights_in, workers

# Epochs, and the share of the full rate: for a new network, and for one that is trained already.
_SCHEDULES = {False: (14, 1.0), True: (3, 0.4)}
_STAMP = "run"

type Stage = Callable[[Path], dict[str, Array]]  # from the weights so far to those that it changes


def train(run: Run, folders: Sequence[Path], output: Path, *, overwrite: bool) -> None:
    real = footage_in(folders)
    _claim(run, real)
    for footage in real:
        footage.open(run)
    with workers() as each:
        each(partial(takes.over_footage, run), real, "takes over your clips")
        each(partial(takes.over_photograph, run), range(max(round(run.size * takes.SCENES), 2)), "simulated takes")
        weights = run.folder / "0-start.npz"
        save_arrays(weights, **_first_weights(run))
        for number, (name, stage) in enumerate(_stages(run, real, each).items(), 1):
            following = run.folder / f"{number}-{name}.npz"
            if not following.exists():
                save_arrays(following, **(weights_in(weights).arrays | stage(weights)))
            weights = following
    with writing(output, overwrite=overwrite) as temporary, temporary.open("wb") as file:
        np.savez_compressed(file, allow_pickle=False, **weights_in(weights).arrays)


def _claim(run: Run, real: list[Footage]) -> None:
    """What the folder holds is of use only to the same run."""
    inputs = [(one.video.resolve(), one.video.stat().st_size, one.labels.read_bytes()) for one in real]
    identity, stamp = hashlib.sha256(repr((run[1:], inputs)).encode()).hexdigest(), run.folder / _STAMP
    if stamp.is_file() and stamp.read_text() == identity:
        notice("resuming")
        return
    if stamp.is_file():
        notice("the clips or an option have changed since this run was interrupted, so it starts afresh")
    shutil.rmtree(run.folder, ignore_errors=True)
    run.folder.mkdir()
    stamp.write_text(identity)


def _first_weights(run: Run) -> dict[str, Array]:
    bundled = Weights.bundled()
    arrays = dict(bundled.arrays)
    for name in () if run.onward else bundled.names:
        table = arrays[f"{name}.layers"]
        shapes = [arrays[f"{name}.{k}.weight"].shape for k in range(len(table))]
        arrays |= as_arrays(untrained(shapes, run.random(name), rectified=bool(table[-1, 1])), name)
    return arrays


def _stages(run: Run, real: list[Footage], each: Mapper) -> dict[str, Stage]:
    """A quarter of the clips is kept from the candidate networks until tracking has learnt how they do on new ones."""

    def candidates(network: str, unseen: bool, onward: bool, weights: Path) -> dict[str, Array]:
        clips: list[Take | Version] = [Version(one, scale) for one in real for scale in views.SCALES[network]]
        clips = [one for one in (*clips, *takes_in(run, real)) if unseen or not one.unseen]
        each(partial(views.cut, run, network, weights), clips, f"views for {network}")
        paths = [path for one in clips if (path := views.path_of(run, network, one)).exists()]
        if not paths:
            raise DeliveryError("the clips show nothing to learn from; give longer ones, or a larger --size")
        random = run.random(f"{network} {unseen}")
        return fit_views.fitted(network, weights_in(weights).arrays, paths, *_SCHEDULES[onward], random)

    def tracking(network: str, weights: Path) -> dict[str, Array]:
        clips: list[Take | Version] = [Version(one, scale) for one in real for scale in sightings.SCALES[one.unseen]]
        paths = each(partial(sightings.store, run, weights), [*clips, *takes_in(run, real)], "candidates")
        tables = each(partial(examples.tabulate, run, network, weights), paths, f"examples for {network}")
        columns = tuple(map(np.concatenate, zip(*(part for table in tables for part in table))))
        return fit_rows.fitted(run, network, weights_in(weights).arrays, columns) if columns and len(columns[0]) else {}

    return {
        **{network: partial(candidates, network, False, run.onward) for network in fit_views.TOWERS},
        **{network: partial(tracking, network) for network in examples.MAKERS},
        "fine-on-all": partial(candidates, "fine", True, True),
    }
