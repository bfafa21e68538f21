"""The commands that need no match: running a script, training, and compiling."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from typing import Unpack

from ..engine.compiler import cache
from ..media.encoding.companions import chosen_tracks
from ..media.encoding.in_vspipe import Request
from ..media.encoding.render import render as render_script
from ..media.sources.probe import probe
from ..media.system.errors import DeliveryError
from ..media.system.files import check_output
from ..media.system.hidden import claimed
from ..media.system.inputs import watching
from ..media.system.sequences import Sequence as Pictures
from ..media.system.sequences import is_input
from ..nodes.host import presets
from ..nodes.kernels.readiness import warm_steps
from ..nodes.weights import networks
from .choices import Choices
from .cluster.ranges import folder_for
from .options import Name, RenderOptions
from .running import check_video


def render(
    script: Name,
    output: Name,
    *,
    arguments: Mapping[str, str] | None = None,
    source: Name | None = None,
    **options: Unpack[RenderOptions],
) -> None:
    """Run any script through vspipe into ffmpeg, with the sound and timecode of `source` or of the argument src."""
    choices = Choices("render", RenderOptions, options)
    job, given = choices.job(Path(output)), {key: str(value) for key, value in (arguments or {}).items()}
    # A script runs in its own folder, so the name of an input is made to hold from there too.
    files = {key: Path(text).resolve() for key, text in given.items() if os.path.isfile(text)}
    heard = Path(source) if source else files.get("src")
    if "src" in given and "src" not in files and is_input(Path(given["src"])):
        files["src"] = Path(given["src"]).resolve()
    named = presets.files_in(files["preset"], {}) if "preset" in files else []
    check_output(job.output, [Path(script), heard, *files.values(), *named], overwrite=job.overwrite)
    check_video(choices, job)
    with claimed(job.output, alone=not Pictures.named(job.output)), ExitStack() as stack:
        if heard:
            chosen_tracks(str(heard), [probe(heard)], job)
            stack.enter_context(watching(heard))
        given |= {key: str(path) for key, path in files.items() if path.suffix}
        track = given.get("video_track", "")
        render_script(Request(Path(script), given, job, heard, int(track) if track.isdecimal() else None))


def train(
    folders: Sequence[Name],
    output: Name,
    *,
    seed: int = 0,
    size: float = 1.0,
    from_scratch: bool = False,
    overwrite: bool = False,
) -> None:
    """Teach Detect your own sport, from clips that have a track file of their name beside them."""
    path = Path(output)
    check_output(path, overwrite=overwrite)
    if path.suffix.lower() != ".npz":
        raise DeliveryError(f"weights are written as .npz (got {path})")
    if not (find_spec("jax") and find_spec("optax")):
        raise DeliveryError("training needs the extra vsfmo[train]; install that")
    from ..training import run as training

    with claimed(path):
        warm_steps("detect")
        own = training.Run(folder_for(path), seed, size, onward=not from_scratch)
        training.train(own, list(map(Path, folders)), path, overwrite=overwrite)


def warm() -> None:
    """Compile every kernel now, on all cores, and fetch the pose network, so that no later run has to."""
    networks.pose_network()
    if not all(cache.is_saved(one.entry) for one in warm_steps()):
        places = " or ".join(map(str, cache.folders(Path(cache.__file__))))
        raise DeliveryError(f"the kernels cannot be kept in {places}; set NUMBA_CACHE_DIR to a folder that has room")
