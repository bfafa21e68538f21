from .engine.objects.fast_object import FastObject, Stage
from .engine.objects.person import Player
from .engine.play.finding import Rally
from .engine.play.shots import Shot
from .jobs.analysing import analyse, detect, export, review
from .jobs.reels import cut_list, reel, replay
from .jobs.reporting import report
from .jobs.tools import render, train, warm
from .jobs.videos import debug, highlight, remove, superres
from .match.match import Match
from .match.rallies import rallies
from .match.tracks.load import Load
from .nodes.filters.appearance import Appearance
from .nodes.filters.camera_motion import CameraMotion
from .nodes.filters.debug import Debug
from .nodes.filters.detect import Detect
from .nodes.filters.highlight import Highlight
from .nodes.filters.players import PlayerMatte, Players
from .nodes.filters.reframe import Reframe
from .nodes.filters.remove import Remove
from .nodes.filters.retime import Retime
from .nodes.filters.superres import SuperRes
from .nodes.filters.trajectory import Trajectory
from .nodes.host.player_props import players
from .nodes.host.props import objects
from .script import Source

__all__ = [
    "Appearance",
    "CameraMotion",
    "Debug",
    "Detect",
    "FastObject",
    "Highlight",
    "Load",
    "Match",
    "Player",
    "PlayerMatte",
    "Players",
    "Rally",
    "Reframe",
    "Remove",
    "Retime",
    "Shot",
    "Source",
    "Stage",
    "SuperRes",
    "Trajectory",
    "analyse",
    "cut_list",
    "debug",
    "detect",
    "export",
    "highlight",
    "objects",
    "players",
    "rallies",
    "reel",
    "remove",
    "render",
    "replay",
    "report",
    "review",
    "superres",
    "train",
    "warm",
]
