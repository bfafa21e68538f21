"""Writing the review folder."""

import hashlib
import json
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

import vapoursynth as vs

from ...engine.play.shots import hitter_of
from ...engine.tracking.manual import landings
from ...engine.world.sports import name_of
from ...match.game import Game
from ...match.match import Match
from ...match.request import FLIGHTS
from ...match.tracks.filled import LONGEST_FILL
from ...match.tracks.writing import numbered
from ...media.system.errors import DeliveryError
from ...media.system.files import check_output, workspace
from ...media.system.inputs import check_inputs
from ...nodes.host.fields import is_interlaced
from ..proxy import write_proxy
from .courts import Views, diagrams
from .rows import from_file, from_records

PROXY, DATA, PAGE = "proxy.mp4", "data.js", "index.html"
_LONGEST_SIDE = 1280
_OF_A_RALLY = "start", "end", "hits", "top_speed", "score"
_SAMPLED = 8  # frames that tell one video from another


def _page_files() -> dict[str, bytes]:
    entries = files(__package__).joinpath("page").iterdir()
    return {entry.name: entry.read_bytes() for entry in entries if entry.name.endswith((".html", ".css", ".js"))}


def check_folder(folder: Path, inputs: Iterable[Path | None], *, overwrite: bool) -> None:
    """Only the review's own files are ever replaced."""
    if not folder.exists():
        check_output(folder, overwrite=overwrite)
    elif not folder.is_dir():
        raise DeliveryError(f"{folder} is a file; give the name of a folder")
    else:
        inputs = list(inputs)
        for name in (PAGE, PROXY, DATA, *_page_files()):
            check_output(folder / name, inputs, overwrite=overwrite)


def write_review(match: Match, game: Game, folder: Path, *, overwrite: bool) -> None:
    footage = match.footage
    clip = footage.clip
    rows = from_file(match.rows) if match.request.tracks else from_records(numbered(match.pictures(FLIGHTS)), clip)
    views = Views(clip, match.blocks(FLIGHTS))
    court = match.task.court and name_of(match.task.court)
    with workspace(folder) as work:
        made = work / "review"
        made.mkdir()
        write_proxy(footage, work / PROXY, folder / PROXY, "proxy", _LONGEST_SIDE)
        (work / PROXY).rename(made / PROXY)
        table = json.dumps(rows.rows, separators=(",", ":"))
        data = {
            "name": footage.first.path.name,
            "identity": _identity(clip, json.dumps(rows.as_released(), separators=(",", ":"))),
            "frames": clip.num_frames,
            "rate": [clip.fps.numerator, clip.fps.denominator],
            "size": [clip.width, clip.height],
            "trackSize": rows.size,
            "interlaced": is_interlaced(clip.get_frame(0)),
            "longestFill": LONGEST_FILL,
            "landing": [landings.SOONEST, landings.LATEST, landings.FEWEST_ROWS],
            "cuts": [
                int(n) for block in match.blocks(FLIGHTS) for n in block.pictures["frame"][block.pictures["cut"] > 0]
            ],
            "rallies": [{key: getattr(rally, key) for key in _OF_A_RALLY} for rally in game.rallies],
            "hitters": [[shot.frame, hitter_of(shot)] for shot in game.shots if shot.player or shot.side],
            "court": court or views.court or "tennis",
            "courts": diagrams(),
            "views": views.entries(rows.size),
            "marked": rows.marked,
            "columns": rows.columns,
        }
        (made / DATA).write_text(f'const REVIEW = {json.dumps(data)[:-1]}, "rows": {table}}};\n', "ascii")
        for name, content in _page_files().items():
            (made / name).write_bytes(content)
        check_inputs()
        check_folder(folder, (), overwrite=overwrite)
        if not folder.exists():
            made.rename(folder)
            return
        # Without its page, a folder that is caught half replaced shows nothing wrong.
        (folder / PAGE).unlink(missing_ok=True)
        for path in sorted(made.iterdir(), key=lambda path: path.name == PAGE):
            path.replace(folder / path.name)


def _identity(clip: vs.VideoNode, table: str) -> str:
    """Of these pictures with these rows, which stored edits belong to."""
    digest = hashlib.sha256(f"{clip.num_frames} {table}".encode())
    for frame in clip[:: max(clip.num_frames // _SAMPLED, 1)].frames():
        digest.update(bytes(frame[0]))
    return digest.hexdigest()[:24]
