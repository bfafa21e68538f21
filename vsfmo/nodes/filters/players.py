"""vsfmo.Players and vsfmo.PlayerMatte."""

from collections.abc import Callable

import vapoursynth as vs

from ...engine.objects.person import unlinked
from ..analysis.camera import with_camera
from ..analysis.people import kept_for_people, lacks_people, published, with_people
from ..host import player_props, presets
from ..host.arguments import Check
from ..host.fields import by_field, choose
from ..host.geometry import Geometry, rate_of
from ..host.planes import in_single_precision
from ..host.windows import Frames, Window, each_frame, with_lasting_props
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


def with_players(found: vs.VideoNode, task: Task) -> vs.VideoNode:
    """The clip, which has objects, with players, poses and flights where it lacks them."""
    found, tiny = with_lasting_props(found)
    rate = rate_of(found)

    def joined(n: int, frame: vs.VideoFrame, pair: Frames) -> vs.VideoFrame:
        """Those who are found here are not linked to those whom the frame before has brought."""
        if pair[0] is None or lacks_people(pair[0]):
            return frame
        return published(n, frame, unlinked(player_props.read_people(frame, Geometry.of(frame))))

    def searched() -> vs.VideoNode:
        own = with_playing(with_flights(with_people(found, rate), task, posed=True), rate)
        return each_frame(own, joined, Window(tiny, 1, 0))

    return choose(tiny, with_flights(found, task, posed=True), lacks_people, searched)


def played(found: vs.VideoNode, task: Task, *, near_play: bool) -> vs.VideoNode:
    """A clip of any format and field order, which has objects: with players, and with new poses and flights."""

    def build(source: vs.VideoNode) -> vs.VideoNode:
        rate = rate_of(source)
        return with_playing(in_world(with_people(source, rate, near_play=near_play), task), rate)

    return _by_field(found, build)


def peopled(found: vs.VideoNode, task: Task) -> vs.VideoNode:
    """`with_players` for a clip of any format and field order."""
    return _by_field(found, lambda source: with_players(source, task))


def _by_field(clip: vs.VideoNode, build: Callable[[vs.VideoNode], vs.VideoNode]) -> vs.VideoNode:
    return when_ready(in_single_precision(clip, lambda single: by_field(single, build)), "detect", "world")
