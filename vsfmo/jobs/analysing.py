"""vsfmo.analyse, and the commands that write an analysis for other programs or for checking."""

from pathlib import Path
from typing import Unpack

from ..match.exports.keyframes import write_keyframes
from ..match.exports.plot import Plot, image_format
from ..match.match import Match
from ..match.rallies import rules_of
from ..match.request import FLIGHTS, OBJECTS, PLAYERS
from ..match.tracks.writing import is_json, numbered, write_tracks
from ..media.encoding.codecs import CONTAINERS
from ..media.encoding.stream import Job, frame_range
from ..media.system.errors import DeliveryError
from ..media.system.files import writing
from ..nodes.filters.appearance import MODELS
from ..nodes.weights.networks import pose_network
from ..pages.review.folder import PAGE, check_folder, write_review
from . import graphs
from .choices import Choices
from .measuring import measure
from .options import (
    AnalyseOptions,
    Detection,
    DetectOptions,
    ExportOptions,
    Name,
    Names,
    Padding,
    ReviewOptions,
    Tracks,
    World,
    names_in,
)
from .running import Source, Work, cluster_of, match_of, started, watching_files, working


def analyse(paths: Names, **options: Unpack[AnalyseOptions]) -> Match:
    """Find the ball, the court, the flights and the players in a file, in several, or in a folder's.

    The result is kept in the user's cache, so no frame is analysed twice. The options are Detect's and Trajectory's
    arguments, `tracks` for a track file in place of the search, and `workers` or `scheduler`.
    """
    Choices("analyse", AnalyseOptions, options)
    choices = Choices("analyse", DetectOptions, {"ball_" * (key == "color") + key: own for key, own in options.items()})
    match = match_of(paths, choices)
    with watching_files(match):
        match.check()
        for stage in (FLIGHTS, PLAYERS):
            measure(match, stage, [range(match.footage.clip.num_frames)], cluster_of(choices, match), None)
    return match


def detect(match: Source, output: Name, **options: Unpack[DetectOptions]) -> None:
    """Write the tracks as .csv or .json. `plot` also draws them."""
    choices = Choices("detect", DetectOptions, options)
    own, as_json, plot = match_of(match, choices), is_json(Path(output)), choices.path("plot")
    if "appearance" in choices:
        choices.check.choice("appearance", choices.get("appearance"), MODELS)
    model = choices.arguments("Detect", "superres").get("appearance")
    kind = image_format(plot) if plot else None
    with working(own, choices, Path(output)) as work:
        if plot:
            work.check_also(plot)
        clip = own.footage.clip
        frames = work.frames[frame_range(clip, work.job)]
        # Only a JSON has the players.
        plain = PLAYERS if as_json else FLIGHTS
        stage = f"{plain}+{model}" if model in MODELS else plain
        for needed in (plain, stage):
            work.analyse(needed, [frames])
        drawing = Plot()
        with writing(work.job.output, overwrite=work.job.overwrite) as temporary:
            pictures = drawing.watch_courts(own.pictures(stage, frames))
            write_tracks(temporary, as_json, pictures, clip, drawing.watch if plot else iter)
            if plot:
                with writing(plot, overwrite=work.job.overwrite) as picture:
                    drawing.image(clip[frames.start : frames.stop]).save(picture, kind)


def export(match: Source, output: Name, **options: Unpack[ExportOptions]) -> list[Path]:
    """Write After Effects keyframes (.txt), or the court, the camera and the ball in metres (.glb or .gltf).

    A video gets the players' matte. It returns the files' names, since each track's keyframes get one.
    """
    choices, path = Choices("export", ExportOptions, options), Path(output)
    if path.suffix.lower() in CONTAINERS:
        return _export_matte(match, path, choices)
    if path.suffix.lower() not in (".txt", ".glb", ".gltf"):
        raise DeliveryError(f"{path} has no known extension to export to; use .txt, .glb, .gltf, or a video's")
    if flat := path.suffix.lower() == ".txt":
        choices.refuse(names_in(World), "keyframes are in pixels; export to .glb for metres")
    else:
        choices.refuse(["aegisub"], "it is a layout of keyframes; export to .txt")
    own = match_of(match, choices)
    with working(own, choices, path) as work:
        clip, overwrite = own.footage.clip, work.job.overwrite
        frames = work.frames[frame_range(clip, work.job)]
        work.analyse(OBJECTS if flat else FLIGHTS, [frames])
        if flat:
            rows = numbered(own.pictures(OBJECTS, frames))
            return write_keyframes(path, rows, clip, work.inputs, aegisub="aegisub" in choices, overwrite=overwrite)
        # Importing its libraries takes half a second that no other command should pay.
        from ..match.exports.scene import write_scene

        diameter = choices.get("diameter", own.request.world.get("diameter"))
        write_scene(path, own.pictures(FLIGHTS, frames), clip, diameter, overwrite=overwrite)
        return [path]


def _export_matte(match: Source, path: Path, choices: Choices) -> list[Path]:
    choices.refuse([*names_in(World, Detection, Tracks), "aegisub"], "the players' matte does not depend on it")
    if not pose_network():
        raise DeliveryError("the players' matte needs the pose network")
    with working(match_of(match, choices), choices, path, video=True) as work:
        work.write(graphs.matte, sound=False)
    return [path]


def review(match: Source, output: Name, **options: Unpack[ReviewOptions]) -> Path:
    """Write a folder in which a browser shows the tracks and the rallies, to check them. Returns its page."""
    choices, folder = Choices("review", ReviewOptions, options), Path(output)
    work = Work(match_of(match, choices), choices, Job(folder, overwrite="overwrite" in choices), None)
    rules = rules_of(choices.preset, **choices.among(names_in(Padding)))
    check_folder(folder, work.inputs, overwrite=work.job.overwrite)
    with started(work):
        write_review(work.match, work.game(rules, FLIGHTS, breaks_too=True), folder, overwrite=work.job.overwrite)
    return folder / PAGE
