"""Every command, its Python function and the main filters, against one decoding by ffmpeg.

python -m benchmarks.commands FOOTAGE WORK

The match is a point of pickleball-stadium and the dead time after it, over and over, at a phone's bit rate.
"""

import json
import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import click

from vsfmo.media.system.cache import ANALYSIS, INDEX
from vsfmo.media.system.processes import ffmpeg_paths

from .processes import Cost, cost_of
from .score import read_rows
from .speed import ffmpeg

FORMS = {"1080p30": (1080, 30, "12M"), "1080p60": (1080, 60, "20M"), "4K": (2160, 30, "45M")}
_LOOP, _SERVE, _RATE = range(60, 1640), 180, 60  # frames of the clip, of which 55% are dead time
_GAME = 12 * len(_LOOP) / _RATE  # seconds
_JSON, _CSV, _OUT = "saved.json", "saved.csv", "out"
# A command, its output and its options. One that has `tracks` finds the file's index in the cache.
JOBS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "rallies": ("rallies", "cuts.csv", {}),
    "report": ("report", "report.html", {}),
    "reel": ("reel", "reel.mp4", {"best": 3, "style": "trail"}),
    "detect": ("detect", "tracks.csv", {}),
    "highlight": ("highlight", "out.mp4", {}),
    "remove": ("remove", "out.mp4", {}),
    "superres": ("superres", "out.mp4", {}),
    "replay": ("replay", "out.mp4", {"at": 150}),
    "debug": ("debug", "out.mp4", {}),
    "export-json": ("export", "keys.txt", {"tracks": _JSON}),
    "review-json": ("review", "review", {"tracks": _JSON}),
    "review-csv": ("review", "review", {"tracks": _CSV}),
}
FILTERS = "Source", "Detect", "Highlight", "Highlight-alone", "Trajectory", "Players", "FlowFPS", "SuperRes"
_OPENING = "import sys, vsfmo; vsfmo.Source(sys.argv[1])"
_FUNCTION = """
import json, sys, vsfmo
name, video, output, options = sys.argv[1:]
getattr(vsfmo, {"rallies": "cut_list"}.get(name, name))(video, output, **json.loads(options))
"""
_SCRIPT = """
import vsfmo
clip = vsfmo.Source(video)
if name == "FlowFPS":
    from vsfmo.jobs.demo import plain_interpolation
    clip = plain_interpolation(clip, 2)
elif name == "Highlight-alone":
    clip = vsfmo.Highlight(clip, behind_players=False)
elif name != "Source":
    clip = getattr(vsfmo, name)(clip)
clip.set_output()
"""


def match_of(footage: Path, work: Path, form: str, seconds: int) -> Path:
    rows, rate, bits = FORMS[form]
    once, video = work / "once.mkv", work / f"{form}-{seconds}.mp4"
    if not once.exists():
        part = f"trim=start_frame={_LOOP.start}:end_frame={_LOOP.stop},setpts=PTS-STARTPTS"
        ffmpeg("-i", footage / "club/pickleball-stadium.mp4", "-vf", part, "-preset", "ultrafast", "-crf", 12, once)
    if not video.exists():
        # The hue drifts, since the decoder finds its place by a frame's pixels and cannot seek in an exact loop.
        picture = "-vf", f"fps={rate},scale=-2:{rows},hue=h=t/100", "-preset", "superfast", "-b:v", bits, "-g", rate
        sound = "-f", "lavfi", "-i", "anoisesrc=a=0.01", "-map", "0:v", "-map", 1
        ffmpeg("-stream_loop", -1, "-i", once, *sound, "-t", seconds, *picture, video)
    return video


def with_breaks(video: Path, rate: int, bits: str) -> Path:
    """For the second half of every `_GAME` it shows the empty court: the median of one loop, with grain."""
    empty, broken = video.with_suffix(".png"), video.with_stem(f"{video.stem}-breaks")
    if not broken.exists():
        ffmpeg("-i", video, "-vf", "fps=1,tmedian=radius=13,trim=start_frame=13", "-frames:v", 1, empty)
        away = f"[1]noise=alls=4:allf=t[empty];[0][empty]overlay=shortest=1:enable='gte(mod(t,{_GAME}),{_GAME / 2})'"
        picture = "-filter_complex", away, "-preset", "superfast", "-b:v", bits, "-g", rate
        ffmpeg("-i", video, "-loop", 1, "-framerate", rate, "-i", empty, *picture, "-c:a", "copy", broken)
    return broken


def timed(words: Sequence[object], work: Path, checkout: Path, forgotten: Sequence[str] = ()) -> Cost:
    """The `forgotten` kinds of entry are taken from the cache first."""
    for path in (path for kind in forgotten for path in work.glob(f"cache/vsfmo/*{kind}")):
        path.unlink()
    env = os.environ | {"XDG_CACHE_HOME": str(work / "cache"), "PYTHONPATH": str(checkout)}
    return cost_of(*words, cwd=work, env=env)


def _job(name: str, video: Path, work: Path, checkout: Path, ways: Sequence[str]) -> Iterator[tuple[str, Cost]]:
    command, output, options = JOBS[name]
    output = f"{_OUT}/{output}"
    vsfmo, saved = (sys.executable, "-m", "vsfmo"), options.get("tracks")
    if saved:
        options = {"tracks": f"{video.stem}-{checkout.name}-{saved}"}
        timed([sys.executable, "-c", _OPENING, video], work, checkout)
        if not (work / options["tracks"]).exists():
            timed([*vsfmo, "detect", video, "-o", options["tracks"]], work, checkout)
    flags = [word for option, value in options.items() for word in (f"--{option}", value)]
    lines = {
        "command": [*vsfmo, command, video, "-o", output, *flags],
        "Python": [sys.executable, "-c", _FUNCTION, command, video, output, json.dumps(options)],
    }
    for way in ways:
        shutil.rmtree(work / _OUT, ignore_errors=True)
        (work / _OUT).mkdir()
        yield way, timed(lines[way], work, checkout, [ANALYSIS] if saved else [ANALYSIS, INDEX])


def _filter(name: str, video: Path, work: Path, checkout: Path) -> Iterator[tuple[str, Cost]]:
    (work / "graph.vpy").write_text(_SCRIPT)
    vspipe = Path(sys.executable).with_name("vspipe"), "-a", f"video={video}", "-a", f"name={name}", "graph.vpy"
    timed([sys.executable, "-c", _OPENING, video], work, checkout)
    yield "vspipe", timed([*vspipe, "--"], work, checkout)


@click.command(help=__doc__)
@click.argument("footage", type=click.Path(exists=True, resolve_path=True, path_type=Path))
@click.argument("work", type=click.Path(resolve_path=True, path_type=Path))
@click.option("--form", "forms", type=click.Choice(list(FORMS)), multiple=True, default=list(FORMS))
@click.option("--seconds", "lengths", multiple=True, default=[10, 600])
@click.option("--only", "names", type=click.Choice([*JOBS, *FILTERS]), multiple=True, default=[*JOBS, *FILTERS])
@click.option("--way", "ways", type=click.Choice(["command", "Python"]), multiple=True, default=["command", "Python"])
@click.option("--breaks", is_flag=True, help="The court is empty for half of the time.")
@click.option("--beside", type=click.Path(exists=True, resolve_path=True, path_type=Path), help="Another checkout.")
def main(
    footage: Path,
    work: Path,
    forms: list[str],
    lengths: list[int],
    names: list[str],
    ways: list[str],
    breaks: bool,
    beside: Path,
) -> None:
    work.mkdir(exist_ok=True)
    checkouts = [Path(__file__).parents[1], *([beside] if beside else [])]
    for checkout in checkouts:
        timed([sys.executable, "-m", "vsfmo", "warm"], work, checkout)
    for seconds, form in product(lengths, forms):
        video = match_of(footage, work, form, seconds)
        video = with_breaks(video, *FORMS[form][1:]) if breaks else video
        decoding = timed([ffmpeg_paths()[0], "-i", video, "-an", "-f", "null", "-"], work, work).seconds
        print(f"{form}, {seconds} s: ffmpeg decodes it in {decoding:.1f} s", flush=True)
        for name, checkout in product(names, checkouts):
            costs = _job(name, video, work, checkout, ways) if name in JOBS else _filter(name, video, work, checkout)
            said = [f"{way} {cost}, {cost.seconds / decoding:.1f}x" for way, cost in costs]
            if name == "rallies" and (cuts := work / _OUT / "cuts.csv").exists():
                serves = range(_SERVE - _LOOP.start, seconds * _RATE, len(_LOOP))
                played = sum(not breaks or serve / _RATE % _GAME < _GAME / 2 for serve in serves)
                said.append(f"{len(read_rows(cuts))} rallies of {played}")
            print(f"  {name}{' beside' * (checkout == beside)}: {'; '.join(said)}", flush=True)


if __name__ == "__main__":
    main()
