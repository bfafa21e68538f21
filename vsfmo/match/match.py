"""vsfmo.Match: the footage of a match, and what is known of it."""

import json
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cached_property, partial
from itertools import count
from pathlib import Path

import numpy as np
import vapoursynth as vs

from ..engine.maths.arrays import RecordTable
from ..engine.play.breaks import SHORTEST
from ..engine.play.finding import Rally, Rules
from ..engine.play.shots import Shot
from ..media.sources.footage import Footage, Recording, open_footage, spliced
from ..media.sources.listing import File, recordings_in
from ..media.sources.source import files_of
from ..media.system.cache import ANALYSIS, Cache
from ..media.system.errors import notice
from ..media.system.files import check_output, writing
from ..nodes.filters.appearance import Appearance
from ..nodes.filters.detect import Detect, detector
from ..nodes.filters.players import peopled, played
from ..nodes.filters.trajectory import flown, names_a_court, world_task
from ..nodes.host import presets, props
from ..nodes.host.arguments import Check
from ..nodes.host.geometry import Geometry
from ..nodes.host.notices import Once
from ..nodes.play.courts import Task
from ..nodes.play.shortcuts import BARE_PROPS
from ..nodes.weights.networks import pose_network
from .analysis import Analysis, Store
from .breaks import breaks_of
from .game import Game, game_of, timecode_at
from .rallies import rules_of
from .request import FLIGHTS, OBJECTS, PLAYERS, Request
from .sightings import sightings_in
from .survey import Survey, surveyed
from .tables import PICTURE, Block
from .tracks import writing as track_files
from .tracks.load import with_rows
from .tracks.rows import Rows, read_rows

_SURVEY, _BREAKS = "survey", "breaks"
_PATIENCE = 30  # tenths of a second, after which the user is told what takes so long


class Match:
    """What `vsfmo.analyse` returns, and what the commands work from.

    Frames count through all its files. Files are opened, and stages are measured, only when they are needed, so that a
    command can refuse a wrong option first.
    """

    def __init__(self, request: Request, cache: Cache | None = None) -> None:
        self.request = request
        self.cache = cache or Cache.of_user()
        self._stages: dict[str, list[Analysis]] = {}
        self._surveys: dict[int, Survey] = {}

    @cached_property
    def clip(self) -> vs.VideoNode:
        """All the files as one clip, with the analysis in its props."""
        return self.found(PLAYERS)

    @property
    def rallies(self) -> list[Rally]:
        """With the usual lead and tail, or those of the preset."""
        return self._game.rallies

    @property
    def shots(self) -> list[Shot]:
        """Those of the rallies, in order."""
        return self._game.shots

    @property
    def objects(self) -> RecordTable:
        """A row for each ball in each frame, with the columns of a track file. An unknown number is NaN."""
        return track_files.as_table(track_files.numbered(self.pictures(FLIGHTS)))

    @property
    def frames(self) -> RecordTable:
        """A row for each frame or field, with its camera."""
        return np.concatenate([block.pictures for block in self.blocks(FLIGHTS)], dtype=PICTURE)

    @property
    def players(self) -> RecordTable:
        """A row for each person in each frame or field."""
        return track_files.people_table(self.blocks(PLAYERS))

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """As a track file: .json for the whole analysis, or .csv for its objects."""
        as_json = track_files.is_json(Path(path))
        check_output(Path(path), self.inputs, overwrite=overwrite)
        with writing(Path(path), overwrite=overwrite) as temporary:
            track_files.write_tracks(temporary, as_json, self.pictures(PLAYERS), self.footage.clip)

    @cached_property
    def files(self) -> list[list[File]]:
        """By recording."""
        return recordings_in(self.request.paths, self.request.rate, self.request.video_track)

    @property
    def inputs(self) -> list[Path]:
        """Every file that the analysis reads."""
        videos = (path for recording in self.files for file in recording for path in files_of(file.path))
        return [*videos, *self.request.tracks, *presets.files_in(self.request.preset, self.request.detect)]

    @cached_property
    def footage(self) -> Footage:
        """Indexing is one long C call. It runs beside the main thread, which stays free to take Ctrl-C."""
        pool = ThreadPoolExecutor(1)
        opening = pool.submit(open_footage, self.files, self.request.rate, self.request.video_track, self.cache)
        pool.shutdown(wait=False)
        # On Windows a wait without an end cannot be interrupted.
        for tenths in count():
            if wait([opening], 0.1).done:
                break
            if tenths == _PATIENCE:
                notice(f"indexing {', '.join(map(str, self.request.paths))}, which reads each file once to its end")
        self.cache.trim()
        return opening.result()

    @cached_property
    def recordings(self) -> Sequence[Recording]:
        """Those that are analysed apart. A track file is for all of them together."""
        footage = self.footage
        if not self.request.tracks:
            return footage.recordings
        identity = tuple(recording.identity for recording in footage.recordings)
        return [Recording(footage.name, range(footage.clip.num_frames), footage.clip, identity)]

    @cached_property
    def rows(self) -> Rows:
        """Of the track files."""
        return read_rows(self.request.tracks, self.footage.clip)

    @cached_property
    def loaded(self) -> vs.VideoNode:
        """With the objects of the track files."""
        return with_rows(self.footage.clip, self.rows)

    @cached_property
    def task(self) -> Task:
        """Trajectory's."""
        return world_task(Check("Trajectory"), self.footage.clip, self.request.preset, **self.request.world)

    def check(self) -> None:
        """Open the files, and refuse whatever does not fit them."""
        _ = self.task, self.request.tracks and self.loaded
        detector(Check("Detect"), self.footage.clip, **({} if self.request.tracks else self.request.detect))

    def stage(self, name: str) -> list[Analysis]:
        """For each of the `recordings`, with what the cache has of it."""
        if name not in self._stages:
            self._stages[name] = [self._analysis(name, place) for place in range(len(self.recordings))]
            for analysis in self._stages[name]:
                analysis.recall()
        return self._stages[name]

    def found(self, stage: str) -> vs.VideoNode:
        """The footage with the props of a stage."""
        if stage == OBJECTS and self.request.tracks:
            return self.loaded
        clips = zip(*(analysis.clips() for analysis in self.stage(stage)))
        whole, bare = (spliced(own, **{props.CUT: 1}) for own in clips)
        BARE_PROPS[whole] = bare
        return whole

    def share(self, other: Cache) -> None:
        """Write the indexes and all that has been analysed into a cache that other machines see."""
        for name, index in (entry for part in self.footage.parts for entry in part.source.index.items()):
            other.write(name, index)
        for analysis in (analysis for stage in self._stages.values() for analysis in stage):
            analysis.share(other)
        for place, survey in self._surveys.items():
            other.write(self._entry(_SURVEY, place), survey.packed())

    def blocks(self, stage: str, frames: range | None = None) -> Iterator[Block]:
        """Of those of the frames that have been analysed."""
        frames = range(self.footage.clip.num_frames) if frames is None else frames
        for recording, analysis in zip(self.recordings, self.stage(stage)):
            start = recording.frames.start
            for block in analysis.blocks(range(frames.start - start, frames.stop - start)):
                if start and block.frames.start == 0:
                    block.pictures["cut"][0] = 1
                block.pictures["frame"] += start
                yield block

    def pictures(self, stage: str, frames: range | None = None) -> Iterator[track_files.Picture]:
        return track_files.pictures(self.blocks(stage, frames), self.footage.clip)

    @property
    def with_hitters(self) -> str:
        """The first stage that has the people around the ball."""
        return PLAYERS if self.request.tracks else FLIGHTS

    def breaks(self, place: int) -> list[range]:
        """The frames of the match in which nobody moves on the court of one of the `recordings`, in order."""
        recording = self.recordings[place]
        if self.request.tracks or len(recording.frames) < SHORTEST * recording.clip.fps:
            return []
        if not (entry := self._own_cache.read(self._entry(_BREAKS, place))):
            found = breaks_of(self.footage, recording, self._survey(place).views)
            entry = json.dumps([(own.start, own.stop) for own in found]).encode()
            self._own_cache.write(self._entry(_BREAKS, place), entry)
        return [recording.frames[start:stop] for start, stop in json.loads(entry)]

    def game(self, rules: Rules, stage: str = FLIGHTS) -> Game:
        clip = self.footage.clip
        geometry, rate = Geometry.of(clip.get_frame(0)), float(clip.fps)
        spans = [recording.frames for recording in self.footage.recordings]
        seen = [(own.start, sightings_in(self.blocks(stage, own), own, rate, geometry)) for own in spans]
        return game_of(seen, rules, partial(timecode_at, self.footage))

    @cached_property
    def _game(self) -> Game:
        return self.game(rules_of(self.request.preset), self.with_hitters)

    @cached_property
    def _store(self) -> Store:
        return Store(self.cache)

    @property
    def _own_cache(self) -> Cache:
        return self.cache if self.request.can_be_told else self.cache._replace(limit=0)

    def _entry(self, kind: str, place: int) -> str:
        return f"{self.request.key(kind, self.recordings[place].identity)}{ANALYSIS}"

    def _survey(self, place: int) -> Survey:
        if place not in self._surveys:
            if entry := self._own_cache.read(self._entry(_SURVEY, place)):
                self._surveys[place] = Survey.unpacked(entry)
            else:
                self._surveys[place] = surveyed(self.recordings[place].clip, self.task, lambda: self._objects(place))
                self._own_cache.write(self._entry(_SURVEY, place), self._surveys[place].packed())
        return self._surveys[place]

    def _objects(self, place: int) -> vs.VideoNode:
        return self.loaded if self.request.tracks else self.stage(OBJECTS)[place].clips()[0]

    def _analysis(self, stage: str, place: int) -> Analysis:
        request, recording = self.request, self.recordings[place]
        source, key = recording.clip, request.key(stage, recording.identity)
        anew = not request.tracks or names_a_court(request.world)

        def objects() -> vs.VideoNode:
            return self.loaded if request.tracks else Detect(source, **request.detect)

        def appearance() -> vs.VideoNode:
            earlier, model = stage.split("+")
            return Appearance(self.stage(earlier)[place].clips()[0], model=model)

        def in_world() -> vs.VideoNode:
            posed = not anew and self.rows.cameras and self.rows.cameras.posed
            own = task if posed else self._survey(place).applied_to(task)
            if stage == PLAYERS and not request.tracks:
                flights = self.stage(FLIGHTS)[place].clips()[0]
                return peopled(flights, own) if pose_network() else flights
            found = self._objects(place)
            # Where vsfmo searches for the ball, it looks for the people around it, since they tell its hits.
            if not pose_network() or (stage == FLIGHTS and request.tracks):
                return flown(found, own, anew=anew)
            return played(found, own, near_play=stage == FLIGHTS) if anew else peopled(found, own)

        if stage not in (FLIGHTS, PLAYERS):
            return Analysis(source, objects if stage == OBJECTS else appearance, key, self._store)
        about = f"{recording.name}: " * (len(self.recordings) > 1)
        task = self.task._replace(missing=Once(about), misfit=Once(about))
        return Analysis(source, in_world, key, self._store, (task.missing, task.misfit))
