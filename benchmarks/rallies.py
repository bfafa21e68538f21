"""Finding rallies, and Reframe's window: python -m benchmarks.rallies FOOTAGE WORK [simulated] [real] [window]

WORK is a folder that keeps the simulated matches, so that a second run is quick.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

import vsfmo
from vsfmo.engine.play.finding import Rules, Seen, find_rallies
from vsfmo.match.rallies import seen_in as seen
from vsfmo.nodes.play.windowing import window_pair, windows_of
from vsfmo.simulation.arena import Lens, broadcast
from vsfmo.simulation.match import SPORTS
from vsfmo.simulation.video import write_video
from vsfmo.simulation.whole_match import match_scene, whole_match

from .people import labelled_boxes
from .score import read_labels

SIZE, RATE = (640, 360), 30
REAL = "tennis", "tennis-216p", "badminton", "padel", "volleyball"
IDLE = "no-ball/plant.mp4", "no-ball/street-cuts.mp4"
_AROUND, _REACH = 0.3, 1.0  # seconds on each side of a hit, and the player's heights from them to the ball
_MOVING = 2.0  # pixels a frame, of a label that is in play

type Spans = list[tuple[float, float]]


def report(name: str, truth: Spans, found: Spans) -> None:
    """In seconds. A rally is whole if one found rally, and no other, has all of it with the usual lead and tail."""
    lead, tail, _ = Rules()
    whole = 0
    errors = []
    for start, end in truth:
        own = [one for one in found if one[0] < end and start < one[1]]
        alone = len(own) == 1 and sum(own[0][0] < late and early < own[0][1] for early, late in truth) == 1
        if alone and own[0][0] - lead <= start and end <= own[0][1] + tail:
            whole += 1
            errors += [abs(own[0][0] - start), abs(own[0][1] - end)]
    false = sum(not any(one[0] < end and start < one[1] for start, end in truth) for one in found)
    near = f"{np.mean(np.array(errors) <= 0.5):.0%}" if errors else "none"
    print(
        f"{name:26} {whole} of {len(truth)} whole, {false} of {len(found)} false, ends within 0.5 s: {near}", flush=True
    )


def found_in(match: Seen) -> Spans:
    return [(one.start / match.rate, (one.end - 1) / match.rate) for one in find_rallies(match, Rules(0, 0))]


def seen_in(video: Path) -> Seen:
    return seen(vsfmo.analyse(video).clip)


def simulated(footage: Path, work: Path) -> None:
    for seed, sport in enumerate(SPORTS):
        match = whole_match(sport, 5, seed)
        length = SPORTS[sport].length
        side = Lens.looking((-2.2 * length, 0, 0.5 * length), (0, 0, 0.3), 1.4, SIZE)
        video = work / f"{sport}.mp4"
        if not video.exists():
            scene = match_scene(sport, match, side if sport == "table-tennis" else broadcast(sport, SIZE, seed), RATE)
            write_video(video, map(scene.render, range(scene.frames)), SIZE, rate=RATE)
        report(f"simulated {sport}", match.rallies, found_in(seen_in(video)))


def labelled(video: Path) -> dict[int, complex]:
    return {frame: balls[0].place for frame, balls in read_labels(video.with_suffix(".csv")).items() if balls}


def real(footage: Path, work: Path) -> None:
    """Each sport's clips, with footage without play between them, and a cut only where a clip has its own."""
    idle = [seen_in(footage / name) for name in IDLE]
    for sport in REAL:
        parts = []
        truth = []
        frames = 0
        for index, video in enumerate(sorted((footage / sport).glob("*.mp4"))):
            own = seen_in(video)
            places = labelled(video)
            moving = [n for n in places if abs(places.get(n + 2, places[n]) - places[n]) > 2 * _MOVING * own.side / 720]
            truth.append(((frames + min(moving)) / own.rate, (frames + max(moving) + 2) / own.rate))
            for part in (own, idle[index % len(idle)]):
                sightings = part.sightings.copy()
                sightings["time"] += frames
                sightings["track"] += frames
                parts.append(part._replace(sightings=sightings, cuts=[frames + cut for cut in part.cuts]))
                frames += part.frames
        cuts = [cut for part in parts for cut in part.cuts]
        joined = Seen(np.concatenate([part.sightings for part in parts]), cuts, frames, own.rate, own.side)
        report(sport, truth, found_in(joined))


def window(footage: Path, work: Path) -> None:
    """At 9:16, on the rallies that are found. The ball and the players are the labelled ones where there are any."""
    groups = {sport: sorted((footage / sport).glob("*.mp4")) for sport in REAL}
    groups |= {video.stem: [video] for name in ("club", "courts") for video in sorted((footage / name).glob("*.mp4"))}
    for name, videos in groups.items():
        rows = [row for video in videos for row in windows_in(video)]
        if rows:
            whole, inside, widths, changes, accelerations = (np.concatenate(own) for own in zip(*rows))
            print(
                f"{name:20} hitter whole {np.mean(whole) if len(whole) else np.nan:.1%} of {len(whole)}, "
                f"ball inside {np.mean(inside):.1%}, median width {np.median(widths):.2f}, "
                f"change {changes.max():.0%}, acceleration {np.percentile(accelerations, 99):.2f}",
                flush=True,
            )


def windows_in(video: Path) -> Iterator[tuple[Sequence[float], ...]]:
    match = vsfmo.analyse(video)
    rate, balls = float(match.clip.fps), match.objects
    places = {int(ball["frame"]): complex(ball["x"], ball["y"]) for ball in balls[balls["in_play"] > 0]}
    places = labelled(video) if video.with_suffix(".csv").exists() else places
    boxes = boxes_in(video, match)
    for rally in match.rallies:
        frames = range(rally.start, rally.end)
        windows = windows_of(match.clip[rally.start : rally.end], 9 / 16, 1.0, rate).frames()
        left, _, width, _ = np.array([window_pair(frame)[1, :4] for frame in windows]).T
        edges = dict(zip(frames, zip(left - 1, left + width + 1)))
        whole = []
        for hit in map(round, rally.hit_times):
            ball = places[min(places, key=lambda n: abs(n - hit))]
            hitter = min(boxes[hit], key=lambda box: away(box, ball), default=None)
            if hitter is None or away(hitter, ball) > _REACH:
                continue
            for n in (n for n in frames if abs(n - hit) <= _AROUND * rate and boxes[n]):
                box = min(boxes[n], key=lambda box: abs(box - hitter).sum())
                whole.append(edges[n][0] <= max(box[0], 0) and min(box[2], match.clip.width) <= edges[n][1])
        inside = [edges[n][0] <= place.real <= edges[n][1] for n, place in places.items() if n in frames]
        accelerations = abs(np.diff(left + width / 2, 2)) * rate**2 / width[1:-1]
        yield whole, inside, width / (9 / 16 * match.clip.height), [width.max() / width.min() - 1], accelerations


def boxes_in(video: Path, match: vsfmo.Match) -> dict[int, list[np.ndarray]]:
    """Left, top, right and bottom of those who play."""
    boxes = defaultdict(list)
    for person in match.players[match.players["playing"] > 0]:
        boxes[int(person["frame"])].append(np.add(person["box"], (0, 0, *person["box"][:2])))
    labels = video.parent / "players" / f"{video.stem}.csv"
    return defaultdict(list, boxes | (labelled_boxes(labels) if labels.exists() else {}))


def away(box: np.ndarray, place: complex) -> float:
    """From the box, in its heights."""
    own = np.array([place.real, place.imag])
    return max(*(box[:2] - own), *(own - box[2:])) / (box[3] - box[1])


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    footage, work = map(Path, sys.argv[1:3])
    work.mkdir(exist_ok=True)
    for part in (simulated, real, window):
        if part.__name__ in (sys.argv[3:] or [part.__name__]):
            part(footage, work)


if __name__ == "__main__":
    main()
