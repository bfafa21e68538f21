"""What the commands share: checking a job before any work starts, and writing its video."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from itertools import batched, starmap
from pathlib import Path
from typing import Any

import vapoursynth as vs

from ..engine.play.finding import Rules
from ..engine.play.shots import Shot
from ..match.breaks import bears_out
from ..match.game import Game
from ..match.match import Match
from ..match.request import FLIGHTS, PLAYERS, Request
from ..match.tally import tally
from ..media.encoding.codecs import codec_for, container_for
from ..media.encoding.companions import Companions, chosen_tracks, heard_in
from ..media.encoding.encode import rehearse, write_clip
from ..media.encoding.stream import Job
from ..media.sources.probe import EDITED
from ..media.system.errors import DeliveryError, notice
from ..media.system.files import check_output
from ..media.system.hidden import claimed
from ..media.system.inputs import watching
from ..media.system.sequences import Sequence as Pictures
from ..nodes.filters.detect import detector
from ..nodes.host import presets
from ..nodes.host.arguments import Check
from ..nodes.kernels.readiness import warm_due
from .choices import Choices
from .cluster.cluster import Cluster, require_dask
from .cluster.order import Graph, Order
from .cluster.ranges import write_in_ranges
from .measuring import first_pass, is_analysed, measure
from .options import Court, Detection, Names, Reading, Tracks, World, names_in

type Source = Match | Names
type Build = Callable[[Match], Graph]

_MOST_WORKERS = 1024


def match_of(source: Source, choices: Choices, owner: str = "Detect") -> Match:
    """Nothing is opened or analysed yet. `owner` is the filter that a preset's bare `color` is for."""
    if isinstance(source, Match):
        choices.refuse(names_in(Reading, Detection, Court, Tracks), "the match is analysed already; give it to analyse")
        choices.preset = (*source.request.preset, *choices.preset)
        return source
    tracks = _paths(choices, "tracks", choices.get("tracks", ()))
    if tracks:
        choices.refuse(names_in(Detection), "--tracks takes the place of the search; leave one of them out")
    detect = choices.arguments(owner, "detect")
    detector(Check("Detect"), vs.core.std.BlankClip(), **{key: detect[key] for key in detect.keys() - {"mask"}})
    rate = Check("vsfmo").rate("--rate", choices.get("rate")) if "rate" in choices else None
    files = _paths(choices, "the input", source), rate, choices.whole("video_track", 1)
    return Match(Request(*files, presets.portable(choices.preset), tracks, detect, choices.among(names_in(World))))


def _paths(choices: Choices, name: str, names: Any) -> tuple[Path, ...]:
    own = names if isinstance(names, list | tuple) else [names]
    if not all(isinstance(one, str | os.PathLike) for one in own):
        choices.check.fail(f"{name} is the name of a file, or a list of those", names=names)
    return tuple(map(Path, own))


def cluster_of(choices: Choices, match: Match) -> Cluster | None:
    cluster = Cluster(choices.whole("workers", 1, _MOST_WORKERS), choices.get("scheduler"))
    if all(cluster):
        raise DeliveryError("give --workers or --scheduler, not both")
    if not match.request.can_be_told:
        choices.refuse(Cluster._fields, "a mask that is a clip cannot be sent to another process")
    return cluster if any(cluster) and require_dask() else None


@contextmanager
def watching_files(match: Match) -> Iterator[None]:
    with ExitStack() as stack:
        for file in (file for recording in match.files for file in recording):
            stack.enter_context(watching(file.path))
        yield


@dataclass
class Work:
    """A job that has passed every check which needs no frame."""

    match: Match
    choices: Choices
    job: Job
    cluster: Cluster | None
    flown: Sequence[tuple[str, range]] = ()  # the stage and the frames whose flights it has used
    shots: Sequence[Shot] | None = None  # of the rallies, once those are known

    @property
    def inputs(self) -> list[Path]:
        return [*self.match.inputs, *self.choices.files]

    @property
    def frames(self) -> range:
        return range(self.match.footage.clip.num_frames)

    def check_also(self, path: Path) -> None:
        """A second output."""
        if path.resolve() == self.job.output.resolve():
            raise DeliveryError(f"{path} is named for two outputs; choose another name for one")
        check_output(path, self.inputs, overwrite=self.job.overwrite)

    def analyse(self, stage: str, parts: Sequence[range]) -> None:
        measure(self.match, stage, parts, self.cluster, self.job.output)
        self.flown = [(stage, part) for part in parts] if stage in (FLIGHTS, PLAYERS) else self.flown

    def game(self, rules: Rules, stage: str, *, breaks_too: bool = False) -> Game:
        whole = breaks_too or is_analysed(self.match, stage, [self.frames])
        breaks = [] if whole else first_pass(self.match)
        ends = [0, *(end for own in breaks for end in (own.start, own.stop)), self.frames.stop]
        self.analyse(stage, list(starmap(range, batched(ends, 2))))
        game = self.match.game(rules, stage)
        if breaks:
            if not bears_out(game, breaks):
                return self.game(rules, stage, breaks_too=True)
            seconds = sum(map(len, breaks)) / float(self.match.footage.clip.fps)
            notice(f"{seconds:.0f} s in which nobody moves on the court were not searched")
        self.shots = game.shots
        return game

    def rehearse(self, graph: Graph, stage: str, parts: Sequence[range], job: Job | None = None) -> None:
        """Refuse an output that cannot be written before these frames are analysed, and not after."""
        if not is_analysed(self.match, stage, parts):
            footage = self.match.footage
            first = footage.clip[0].std.RemoveFrameProps(["_Alpha", *["_FieldBased"] * graph.progressive])
            blank = graph.clip.std.BlankClip(keep=True).std.CopyFrameProps(first)
            alpha = graph.alpha and graph.alpha.std.BlankClip(keep=True)
            rehearse(
                blank, alpha, job or self.job, Companions(heard_in(footage), first_number=footage.first.first_number)
            )

    def write(self, build: Build, *, sound: bool = True, slowed: float = 1.0) -> None:
        """`build` can be sent to a worker, and its `repr` tells all that it does."""
        graph = build(self.match)
        companions = Companions.of(self.match.footage, graph.clip, self.job, sound=sound, slowed=slowed)
        if graph.passages:
            tags = companions.tags | EDITED
            companions = replace(companions, passages=graph.passages, chapters=graph.chapters, timecode=None, tags=tags)
        warm_due()
        if self.cluster:
            order = Order(build, self.match.request.portable(), replace(self.job, output=self.job.output.resolve()))
            write_in_ranges(order, self.match, self.inputs, graph, companions, self.cluster)
        else:
            write_clip(graph.clip, self.job, companions, graph.alpha)


@contextmanager
def working(match: Match, choices: Choices, output: Path, *, video: bool = False) -> Iterator[Work]:
    """Everything about the output is checked before the source is indexed, which can take minutes."""
    work = Work(match, choices, choices.job(output), cluster_of(choices, match))
    if video:
        check_video(choices, work.job)
    check_output(output, work.inputs, overwrite=work.job.overwrite)
    with started(work):
        yield work


@contextmanager
def started(work: Work) -> Iterator[None]:
    """From the claim on the output to the closing line."""
    match, output = work.match, work.job.output
    files = [file for recording in match.files for file in recording]
    chosen_tracks(str(files[0].path), [file.contents for file in files], work.job)
    # Several commands may each write a range of one image sequence.
    with claimed(output, alone=bool(work.cluster or not Pictures.named(output))), watching_files(match):
        try:
            match.check()
            yield
        except OSError as error:
            raise DeliveryError(f"cannot write {output}: {error.strerror or error}") from error
    blocks = (block for stage, part in work.flown for block in match.blocks(stage, part))
    if work.flown and (line := tally(blocks, work.shots, wants_court=match.task.court is not None)):
        notice(line)


def check_video(choices: Choices, job: Job) -> None:
    codec_for(job.output, job.codec, alpha="alpha" in choices)
    if container_for(job.output).muxer != "image2":
        choices.refuse(["first_number"], "the output is no image sequence")
    elif job.sound_tracks:
        choices.refuse(["sound_tracks"], "an image sequence has no sound")


def no_rally(work: Work) -> DeliveryError:
    advice = "" if work.choices.preset else "the sport's --preset or "
    return DeliveryError(
        f"no rally was found in {work.match.footage.name}; try {advice}a higher --sensitivity, see "
        "with `vsfmo debug` whether the ball is found, or give your own cuts to `vsfmo reel --cuts`"
    )
