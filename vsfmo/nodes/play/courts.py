"""The court in every key frame. Few of them are searched; in the others it is known, or is followed."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import vapoursynth as vs

from ...engine.courts.court_search import Fit, Searched, best_fit, followed
from ...engine.courts.marks import Marked, checked
from ...engine.courts.views import View, glimpse_of, is_unmoved
from ...engine.maths.arrays import Array
from ...engine.objects.person import places_in
from ...engine.objects.pose import Pose
from ...engine.scene.layout import is_same_view
from ...engine.world.sports import Court, name_of
from ..host import player_props, props
from ..host.geometry import Geometry
from ..host.notices import Once
from ..host.planes import picture_of
from ..host.windows import Single, Window, by_block, each_frame, kept, stub, waiting

_LED = 4  # key frames that go by one that is searched


class Task(NamedTuple):
    courts: Sequence[Court]  # to look for
    given: Callable[[Geometry], Marked] | None  # the user's corners or marks
    diameter: float | None
    court: Court | None  # as the user has named it
    missing: Once  # that that was not found
    misfit: Once  # that the marks are not on its lines
    views: Sequence[View] = ()  # of a match's fixed cameras

    @property
    def why_no_court(self) -> str:
        assert self.court
        if self.given:
            reason = "corners or marks hold only for one view from a camera at rest; leave them out"
        elif self.courts:
            reason = f"the lines of a {name_of(self.court)} court were not found; give marks, as `vsfmo review` shows"
        else:
            reason = "a court of your own size is not looked for; give its corners or marks"
        return f"Trajectory: there is no court so far, and so no true speed: {reason}"


class Key(NamedTuple):
    pose: Pose | None
    layout: Array
    fit: Fit | None = None  # where the pose is from this frame's lines


def keys_of(frames: vs.VideoNode, task: Task, *, keeps: bool) -> vs.VideoNode:
    """One-pixel frames with a `Key` for each of these frames. With `keeps`, a frame that has a pose gets none."""

    def key_in(frame: vs.VideoFrame, leader: Key | None) -> Key:
        layout = props.layout_in(frame)
        if keeps and props.COURT in frame.props:
            return Key(None, layout)
        return Key(_marked(frame, task), layout) if task.given else _found(frame, layout, task, leader)

    def lead(n: int, frame: vs.VideoFrame, own: list[vs.VideoFrame]) -> vs.VideoFrame:
        return props.write_value(frame, key_in(own[0], None))

    def follow(n: int, frame: vs.VideoFrame, own: list[vs.VideoFrame], leader: Key) -> vs.VideoFrame:
        return props.write_value(frame, key_in(own[0], leader) if n % _LED else leader)

    leaders = kept(each_frame(stub(frames)[::_LED], lead, Window(frames[::_LED])), 3)
    led = Single(by_block(leaders, _LED, frames), lambda n, frame: props.read_value(frame))
    return waiting(each_frame(stub(frames), follow, Window(frames), led), led.clip)


def _found(frame: vs.VideoFrame, layout: Array, task: Task, leader: Key | None) -> Key:
    picture = picture_of(frame)
    glimpse = glimpse_of(picture) if task.views else None
    for view in task.views:
        if glimpse is not None and is_unmoved(view.glimpse, glimpse):
            return Key(view.pose or None, layout)
    if not task.courts or (leader and not leader.pose and is_same_view(leader.layout, layout)):
        return Key(None, layout)
    searched = Searched.of(picture)
    fit = leader and leader.fit and followed(searched, leader.fit)
    if not fit:
        crowd = places_in(player_props.read_people(frame, Geometry.of(frame))["joints"])
        # A search through fisheyes takes three times as long. Such a camera is at rest, so few key frames serve.
        fit = best_fit(searched, task.courts, [crowd], fisheye=not leader)
    return Key(fit and searched.pose_of(fit), layout, fit)


def _marked(frame: vs.VideoFrame, task: Task) -> Pose | None:
    assert task.given
    pose, misfit = checked(picture_of(frame), task.given(Geometry.of(frame)))
    if misfit:
        outcome = "so the court that the lines show is used" if pose else "so places and speeds may be far off"
        task.misfit.warn(
            f"Trajectory: the given corners or marks do not fit the court's painted lines, {outcome}. Corners are "
            "those of the doubles court; where one is hidden, give marks that are in view"
        )
    return pose
