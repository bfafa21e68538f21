"""SuperRes's output frames: their instants, their backgrounds, the balls on them and their props."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np
import vapoursynth as vs

from ...engine.model.objects import FastObject
from ...engine.scene.camera import Camera
from ...engine.scene.repeats import LONGEST_RUN
from ...engine.scene.timeline import instant, views
from ...engine.slow_motion import inbetween
from ...engine.slow_motion.drawing import draw
from ...engine.slow_motion.inbetween import Ball, Still
from ..host import props
from ..host.geometry import Geometry
from ..host.planes import canvas_from, number, picture_of
from ..host.windows import PROPS_FRAMES, Decoded, Reader, Window, each_frame, kept, shifted, stub
from . import contacts
from .backgrounds import Interpolator
from .surroundings import Analysis, Cameras, Surroundings, camera_reader

_EVEN_STEPS, _EVEN_FRAMES = 4, 10  # the reach over which the times of repeated frames are evened out
_STEPS, _FRAMES = 3, 8  # the reach of a flight
_LONGEST_CLIP = 2**31 - 1


def output_length(clip: vs.VideoNode, ratio: Fraction) -> int:
    return min(math.ceil(clip.num_frames * ratio), _LONGEST_CLIP)


class Backgrounds(NamedTuple):
    """The clip without its balls, and what interpolates it."""

    clean: vs.VideoNode
    between: Interpolator
    # The same method for any clip. A user's function has none: it gets one clip, and knows nothing of repeats.
    method: Callable[[vs.VideoNode], Interpolator] | None


def retimed(
    found: vs.VideoNode,
    decoded: Decoded[Analysis],
    cameras: vs.VideoNode,
    backgrounds: Backgrounds,
    ratio: Fraction,
    shutter: float,
) -> vs.VideoNode:
    """`found` has the objects with their looks. `cameras` has its camera props too, and costs less."""
    fps, period, (clean, between, method) = found.fps * ratio, float(1 / ratio), backgrounds
    timing = {"fpsnum": fps.numerator, "fpsden": fps.denominator} if fps else {}
    blank = found.std.BlankClip(length=output_length(found, ratio), keep=True, **timing)
    timed = kept(props.with_work(stub(found).std.CopyFrameProps(found), _instants(found, cameras)), PROPS_FRAMES)
    reach = Window(timed, _FRAMES, _FRAMES, decoded)
    window, read = [shifted(timed, offset) for offset in reach.offsets], Reader(reach, found.num_frames)
    resting, covers = contacts.rests(found, decoded), contacts.palettes(found, decoded, clean)
    at_contacts = method and method(contacts.at_contacts(found, decoded, resting))

    def compose(k: int, n: int, f: list[vs.VideoFrame]) -> vs.VideoNode:
        """Output frame k, which falls in source frame n. Times count from the start of the window `f`."""
        analyses = read(n, f)
        cuts = [bool(analysis and analysis.camera.cut) for analysis in analyses]
        geometry, time = Geometry.of_clip(found, f[_FRAMES]), float(k / ratio - n) + _FRAMES
        near = Surroundings.of(analyses, _FRAMES, _STEPS)
        places = [view.place for view in near.views.values()]
        numbers = [n + place - _FRAMES for place in places]
        stills = [
            Still(place + float(props.read_work(f[place], float)[0]), near.objects[step], near.views[step].transform)
            for step, place in zip(near.views, places)
        ]
        index, phase = inbetween.interval(stills, time)
        following = min(index + 1, len(stills) - 1)
        latest = stills[-1].time if any(cuts[places[-1] + 1 :][: LONGEST_RUN + 1]) else math.inf
        balls = inbetween.balls_at(stills, min(time, latest))
        cut = k > 0 and any(cuts[max(math.floor(time - period + 1e-9) + 1, 0) : _FRAMES + 1])
        earlier = [] if cut or k == 0 else inbetween.balls_at(stills, min(time - period, latest))
        motion = inbetween.pose_at(stills, time - period).inverse().then(inbetween.pose_at(stills, time))
        camera = Camera(cut=True) if cut else Camera(motion, repeat=time - period >= latest)
        if (analysis := analyses[places[index]]) and (pose := analysis.camera.pose) is not None:
            onward = stills[index].pose.inverse().then(inbetween.pose_at(stills, time))
            camera = replace(camera, pose=pose.moved(onward))
        last_of_shot = time + period >= _FRAMES + 1 - 1e-9 and cuts[_FRAMES + 1]
        source_props = props.without_own(f[_FRAMES])

        def finished(interpolate: Interpolator, drawn: list[Ball]) -> vs.VideoNode:
            moves = phase > 1e-6 or (method is None and time < stills[-1].time)
            background = interpolate(numbers[following] - 1, phase, k) if moves else clean[numbers[index]]
            drawn = [ball for ball in drawn if ball.opacity]
            beside = sorted({index, following if phase else index}) if drawn else []

            def finish(n: int, f: vs.VideoFrame | list[vs.VideoFrame]) -> vs.VideoFrame:
                picture, *others = f if isinstance(f, list) else [f]
                frame = canvas_from(picture)[0] if drawn else picture.copy()
                known = dict(zip(beside, map(props.read_value, others)))
                frame.props.clear()
                frame.props.update(source_props)
                for ball in drawn:
                    own = [known[at][one] for at, one in ball.members.items() if one in known.get(at, ())]
                    draw(picture_of(frame), ball, shutter * min(period, 2.0), own)
                props.write_analysis(frame, geometry, camera, _described(balls, earlier, shutter, period))
                _write_timing(frame, fps, ratio, k, cut, last_of_shot)
                return frame

            return background.std.ModifyFrame([background, *(covers[numbers[at]] for at in beside)], finish)

        if at_contacts is None or phase <= 1e-6 or not any(ball.ending for ball in balls):
            return finished(between, balls)

        def at_contact(n: int, f: list[vs.VideoFrame]) -> vs.VideoNode:
            changed = inbetween.at_contact(stills, index, props.read_value(f[0]), props.read_value(f[1]))
            return finished(at_contacts, inbetween.balls_at(changed, time)) if changed else finished(between, balls)

        return blank[0].std.FrameEval(at_contact, prop_src=[resting[numbers[index]], resting[numbers[following]]])

    def frame(n: int) -> vs.VideoNode:
        return found.std.FrameEval(partial(compose, n), prop_src=window)[int(n / ratio)]

    return blank.std.FrameEval(frame)


def _instants(clip: vs.VideoNode, tiny: vs.VideoNode) -> vs.VideoNode:
    """By how many frames each distinct frame was taken after the place that it has in the clip."""

    def measure(n: int, frame: vs.VideoFrame, cameras: Cameras) -> vs.VideoFrame:
        around = views(cameras, _EVEN_FRAMES, steps=_EVEN_STEPS)
        return props.write_work(frame, np.array([instant(around, 0, _EVEN_STEPS) - _EVEN_FRAMES]))

    return each_frame(tiny, measure, Window(tiny, _EVEN_FRAMES, _EVEN_FRAMES, camera_reader(clip)))


def _described(balls: list[Ball], earlier: list[Ball], shutter: float, period: float) -> list[FastObject]:
    before = [ball.members.items() for ball in earlier if ball.present]
    return [
        replace(
            ball.described(shutter, period),
            link=next((index for index, members in enumerate(before) if members & ball.members.items()), None),
        )
        for ball in balls
        if ball.present
    ]


def _write_timing(frame: vs.VideoFrame, fps: Fraction, ratio: Fraction, k: int, cut: bool, last_of_shot: bool) -> None:
    duration = (
        1 / fps if fps else Fraction(number(frame, "_DurationNum", 0), number(frame, "_DurationDen", 1) or 1) / ratio
    )
    if duration:
        frame.props["_DurationNum"], frame.props["_DurationDen"] = duration.numerator, duration.denominator
    if isinstance(start := frame.props.get("_AbsoluteTime"), float):
        frame.props["_AbsoluteTime"] = start + float(k / ratio % 1 * ratio * duration)
    for key, value in (("_SceneChangePrev", cut), ("_SceneChangeNext", last_of_shot)):
        if value or key in frame.props:
            frame.props[key] = int(value)
