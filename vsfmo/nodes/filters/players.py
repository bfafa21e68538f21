"""vsfmo.Players and vsfmo.PlayerMatte."""

from collections.abc import Callable

import vapoursynth as vs

from ..analysis.camera import with_camera
from ..analysis.people import kept_for_people, lacks_people, with_people
from ..host import presets
from ..host.arguments import Check
from ..host.fields import by_field, choose
from ..host.geometry import rate_of
from ..host.planes import in_single_precision
from ..host.windows import with_lasting_props
from ..kernels.readiness import when_ready
from ..play.courts import Task
from ..play.playing import with_playing
from ..play.world import in_world
from ..rendering.outlines import mattes
from ..weights.networks import pose_network
from .detect import detector, with_objects
from .trajectory import with_flights, world_task


def Players(clip: vs.VideoNode, *, preset: presets.Preset = None) -> vs.VideoNode:
    """Find the people who move, and who of them is playing, and write them into the props. No pixel changes.

    Args:
        preset: A preset's name, a TOML file, or a list of those. It helps to find the ball and the court.
    """
    check = Check("Players")
    check.clip(clip)
    detect, task = detector(check, clip, preset), world_task(check, clip, preset)
    return _by_field(
        clip, lambda source: with_players(with_objects(kept_for_people(source, rate_of(source)), detect), task)
    )


def PlayerMatte(clip: vs.VideoNode, *, preset: presets.Preset = None) -> vs.VideoNode:
    """A full-range 8-bit grey clip that is white on people.

    Args:
        preset: A preset's name, a TOML file, or a list of those.
    """
    check = Check("PlayerMatte")
    check.clip(clip)
    presets.arguments(check, preset, "detect")

    def build(source: vs.VideoNode) -> vs.VideoNode:
        return mattes(with_people(with_camera(source), rate_of(source)), pose_network())

    half = clip.format.sample_type == vs.FLOAT and clip.format.bits_per_sample < 32
    single = clip.resize.Point(format=clip.format.replace(bits_per_sample=32).id) if half else clip
    return when_ready(by_field(single, build, draws=True), "props")


def with_players(found: vs.VideoNode, task: Task, *, anew: bool = False) -> vs.VideoNode:
    """The clip, which has objects, with players, poses and flights where it lacks them; the last two perhaps `anew`."""
    found, tiny = with_lasting_props(found)
    rate = rate_of(found)

    def flown(clip: vs.VideoNode) -> vs.VideoNode:
        return in_world(clip, task) if anew else with_flights(clip, task, posed=True)

    def searched() -> vs.VideoNode:
        return with_playing(flown(with_people(found, rate)), rate)

    return searched() if anew else choose(tiny, flown(found), lacks_people, searched)


def peopled(found: vs.VideoNode, task: Task, *, anew: bool) -> vs.VideoNode:
    """`with_players` for a clip of any format and field order."""
    return _by_field(found, lambda source: with_players(source, task, anew=anew))


def _by_field(clip: vs.VideoNode, build: Callable[[vs.VideoNode], vs.VideoNode]) -> vs.VideoNode:
    return when_ready(in_single_precision(clip, lambda single: by_field(single, build)), "detect", "world")
