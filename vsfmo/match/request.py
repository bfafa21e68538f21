"""What is to be analysed and how, as data from which any process can open the same match."""

import json
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import vapoursynth as vs

from ..media.system.cache import digest
from ..media.system.inputs import identity_of
from ..nodes.filters.trajectory import world_arguments
from ..nodes.host.arguments import Check
from .version import ability

# Each adds to the one before it. The name of one may be followed by "+" and a model of Appearance's.
# FLIGHTS has the people where there may be play, and PLAYERS in the pauses too.
OBJECTS, FLIGHTS, PLAYERS = "objects", "flights", "players"


@dataclass(frozen=True)
class Request:
    paths: tuple[Path, ...]
    rate: Fraction | None = None  # of an image sequence
    video_track: int | None = None
    preset: tuple[str, ...] = ()
    tracks: tuple[Path, ...] = ()
    detect: dict[str, Any] = field(default_factory=dict)  # Detect's arguments, with those of the presets
    world: dict[str, Any] = field(default_factory=dict)  # Trajectory's, as far as they were given

    def portable(self) -> "Request":
        """With names that hold in any working folder."""
        paths, tracks = (tuple(path.absolute() for path in own) for own in (self.paths, self.tracks))
        return replace(self, paths=paths, tracks=tracks)

    @property
    def can_be_told(self) -> bool:
        """A mask that is a clip has no name by which a cache or another process could know it."""
        return not isinstance(self.detect.get("mask"), vs.VideoNode)

    def key(self, stage: str, footage: object) -> str | None:
        """It changes with all that the result of a stage depends on. `footage` does so for the pictures."""
        if not self.can_be_told:
            return None
        settings = {} if self.tracks else dict(self.detect)
        files = [*self.tracks, *([Path(settings.pop("weights"))] if "weights" in settings else [])]
        if stage != OBJECTS:
            settings["world"] = world_arguments(Check("Trajectory"), self.preset, **self.world)
            # Only a court that is given beside a track file replaces its flights.
            settings["given"] = sorted(self.world) if self.tracks else []
        # So that 3 and 3.0, and a tuple and a list, are the same.
        told = json.loads(json.dumps(settings, sort_keys=True, default=repr), parse_int=float)
        return digest(ability(), stage, footage, told, list(map(identity_of, files)))
