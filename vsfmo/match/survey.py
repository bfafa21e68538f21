"""Before a recording is analysed: where its camera stands still, which court is played on there, and so the sport."""

import io
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import cv2
import numpy as np
import vapoursynth as vs

from ..engine.courts.court_search import Fit, Searched, best_fit, likely_fits
from ..engine.courts.feet import Crowd
from ..engine.courts.views import View, glimpse_of, grouped
from ..engine.maths.affine import IDENTITY
from ..engine.objects.columns import JOINTS, UNKNOWN
from ..engine.objects.pose import NO_COURT, Lens, Pose
from ..engine.people.finding import moving_in, search, small
from ..engine.pixels.picture import Picture
from ..engine.world.sports import COURTS, Court, court_of, name_of
from ..engine.world.standing import Around
from ..nodes.filters.trajectory import flown
from ..nodes.host import props
from ..nodes.host.fields import is_interlaced
from ..nodes.host.geometry import Geometry
from ..nodes.host.notices import Once
from ..nodes.host.planes import picture_of
from ..nodes.kernels.readiness import warm_due, when_ready
from ..nodes.play.courts import Task
from ..nodes.weights.networks import pose_network

_SAMPLES, _EVERY = (7, 24), 4.0  # frames that are looked at, at least and at most; and seconds from one to the next
_FEWEST, _MOST = 3, 7  # of those, that make a view; and that its background is made from
_VIEWS = 4
_CLOSE = 3.0  # in their scores, within which the ball decides between two courts
_WATCHED = 6.0  # seconds of the ball, for that
_SIZED = 1.7  # times that a ball may look larger or smaller than its sport's


class Survey(NamedTuple):
    views: Sequence[View] = ()
    sports: Sequence[str] = ()  # that are played in the recording; none if that is not known

    def applied_to(self, task: Task) -> Task:
        return task._replace(views=self.views, courts=[COURTS[name] for name in self.sports] or task.courts)

    def packed(self) -> bytes:
        file = io.BytesIO()
        poses = [[*pose.matrix.ravel(), *pose.size, *pose.lens.numbers] for _, pose in self.views]
        glimpses = [view.glimpse for view in self.views]
        np.savez_compressed(file, glimpses=glimpses, poses=poses, sports=np.array(self.sports, str))
        return file.getvalue()

    @staticmethod
    def unpacked(entry: bytes) -> "Survey":
        with np.load(io.BytesIO(entry)) as stored:
            rows = stored["poses"].tolist()
            poses = (Pose(np.reshape(row[:12], (3, 4)), (row[12], row[13]), Lens.of(row[14:])) for row in rows)
            return Survey(list(map(View, stored["glimpses"], poses)), stored["sports"].tolist())


def surveyed(source: vs.VideoNode, task: Task, objects: Callable[[], vs.VideoNode]) -> Survey:
    """`objects` gives the source with those, and is only called where the people do not tell the court."""
    if not task.courts:
        return Survey()
    when_ready(source, "world")
    warm_due()
    count = int(np.clip(source.num_frames / source.fps / _EVERY, *_SAMPLES))
    spread = sorted({int((k + 0.5) * source.num_frames / count) for k in range(count)})
    frame_at = cache(lambda n: _progressive(source[n]))
    # Each is a seek, and a few are enough if they all show one view.
    for numbers in (_few_of(spread), spread):
        # In turn, since a decoder that is asked for several at once would seek back.
        frames = list(map(frame_at, numbers))
        glimpses = [glimpse_of(picture_of(frame)) for frame in frames]
        if len(groups := grouped(glimpses)) == 1:
            break
    views = []
    for group in (group for group in groups[:_VIEWS] if len(group) >= _FEWEST):
        pictures = [picture_of(frames[place]) for place in _few_of(group)]
        searched = Searched.of(*pictures)
        glimpse = np.median([glimpses[place] for place in group], axis=0).astype(np.uint8)
        fits = likely_fits(searched, task.courts, _crowds(pictures), fisheye=True)
        rivals = [View(glimpse, pose) for pose in _rivals(searched, fits)] or [View(glimpse, NO_COURT)]
        if len(rivals) > 1:
            start = max(numbers[group[len(group) // 2]] - round(_WATCHED * source.fps / 2), 0)
            part = objects()[start:][: round(_WATCHED * source.fps)]
            rivals.sort(key=lambda view: -_flights_on(view, part, task))
        views.append(rivals[0])
    sports = [name_of(court_of(view.pose.size)) for view in views if view.pose]
    if not sports and len(task.courts) > 1:
        moving = [picture_of(frames[group[0]]) for group in groups if len(group) < _FEWEST]
        sports = _likeliest_sport(moving[:: len(moving) // _MOST + 1], task.courts)
    return Survey(views, sorted(set(sports)))


def _few_of(numbers: Sequence[int]) -> Sequence[int]:
    return numbers[:: -(-len(numbers) // _MOST)]


def _likeliest_sport(pictures: Sequence[Picture], courts: Sequence[Court]) -> list[str]:
    """One or none. A single picture may show a part of one court as another, but most do not."""
    votes = Counter[str]()
    for fit in filter(None, (best_fit(Searched.of(picture), courts, fisheye=False) for picture in pictures)):
        votes[name_of(fit.court)] += round(fit.margin) + 1
    return [name for name, _ in votes.most_common(1)]


def _progressive(one: vs.VideoNode) -> vs.VideoFrame:
    """The only frame of a clip, as the analysis sees it."""
    one = one.bwdif.Bwdif(field=1) if is_interlaced(one.get_frame(0)) and one.height >= 4 else one
    half = one.format.sample_type == vs.FLOAT and one.format.bits_per_sample < 32
    return (one.resize.Point(format=one.format.replace(bits_per_sample=32).id) if half else one).get_frame(0)


def _crowds(pictures: Sequence[Picture]) -> list[Crowd]:
    if (network := pose_network()) is None:
        return []
    cells = list(map(small, pictures))
    background = [(np.median(cells, axis=0).astype(np.uint8), IDENTITY)]
    found = (search(picture, moving_in(picture, own, background), network) for picture, own in zip(pictures, cells))
    return [np.reshape([person.joints for person in people], (-1, len(JOINTS))) for people in found]


def _rivals(searched: Searched, fits: Sequence[tuple[float, Fit]]) -> list[Pose]:
    """The best, and the other courts that are nearly as good: of another sport, or with their centres outside it."""
    poses: list[Pose] = []
    for pose in (searched.pose_of(fit) for score, fit in fits if score > fits[0][0] - _CLOSE):
        centre = pose.project(np.zeros(3))
        outlines = (np.float32(one.outline[:, None].view(float)) for one in poses if one.size == pose.size)
        if all(
            cv2.pointPolygonTest(outline, (float(centre.real), float(centre.imag)), False) < 0 for outline in outlines
        ):
            poses.append(pose)
    return poses


def _flights_on(view: View, found: vs.VideoNode, task: Task) -> int:
    """In how many frames a ball of that court's size flies over it as such a ball does."""
    court = court_of(view.pose.size)
    own = task._replace(views=[view], courts=[], missing=Once(), court=None)
    count = 0
    for frame in flown(found, own, anew=True).frames():
        balls = props.read_packed(frame, Geometry.of(frame)).records
        places = balls["flight"]["position"]
        sizes = abs(view.pose.project(np.add(places, [0, 0, court.ball.diameter / 2])) - view.pose.project(places))
        sized = abs(np.log((balls["radius"] + 1) / (sizes + 1))) < np.log(_SIZED)
        over = Around.of(places @ [1, 1j, 0], court).within(0, 0)
        count += bool((sized & over & (places[:, 2] != UNKNOWN)).any())
    return count
