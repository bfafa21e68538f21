"""Writing the report, in either form."""

import base64
import csv
from collections.abc import Iterator, Sequence
from dataclasses import asdict, fields
from itertools import accumulate
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from ...engine.graphics.options import PER_METRE_A_SECOND
from ...engine.play.shots import Shot, hitter_of
from ...engine.world.sports import name_of
from ...match.game import Game
from ...media.sources.footage import Footage
from ...media.system.files import workspace
from ..proxy import write_proxy

_FORMULA = tuple("=+-@\t\r")  # what a spreadsheet's cell must not begin with
_SIDES, _LONG = (854, 480), 600.0  # of the video; the second with more seconds of play than this
_BEFORE, _AFTER = 1.0, 1.0  # seconds that are played before a shot, and after the next
_CHUNK = 3 << 20  # bytes. A multiple of three is encoded without padding.


def write_sheet(path: Path, game: Game, names: Sequence[str]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, [field.name for field in fields(Shot)], lineterminator="\n")
        writer.writeheader()
        for shot in game.shots:
            named = shot.player and shot.player <= len(names) and hitter_of(shot, names)
            player = "'" * named.startswith(_FORMULA) + named if named else shot.player
            writer.writerow(asdict(shot) | {"player": player, "serve": int(shot.serve)})


def write_page(path: Path, game: Game, names: Sequence[str], footage: Footage, units: str, shown: Path) -> None:
    """`shown` is the name that the user knows."""
    # Their imports take a second that no other command should pay.
    from . import charts
    from .figures import persons_in

    rate = float(footage.clip.fps)
    parts = [range(rally.start, rally.end) for rally in game.rallies]
    persons = persons_in(game, names, rate)
    maps = [
        (
            person.landed
            and charts.landing_map(game.court, person.landed, [game.shots[k].serve for k in person.landed]),
            len(person.stood) and charts.standing_map(game.court, person.stood),
        )
        if game.court
        else ("", "")
        for person in persons
    ]
    hits = [rally.hits for rally in game.rallies]
    values = {
        "title": footage.first.path.name if len(footage.parts) == 1 else f"{len(footage.parts)} files",
        "sport": game.court and name_of(game.court).replace("-", " "),
        "game": game,
        "hits": hits,
        "played": sum(rally.seconds for rally in game.rallies),
        "seconds": footage.clip.num_frames / rate,
        "persons": [(person, *(Markup(one or "") for one in own)) for person, own in zip(persons, maps)],
        "lengths": Markup(charts.rally_lengths(hits, list(accumulate(hits, initial=0)))),
        "rows": list(_rows(game, names, rate)),
        "units": units,
        "per": PER_METRE_A_SECOND[units],
    }
    pages = jinja2.Environment(loader=jinja2.PackageLoader(__package__, "page"), autoescape=True, trim_blocks=True)
    with workspace(shown) as work:
        video = work / "rallies.mp4"
        write_proxy(footage, video, shown, "embedded", _SIDES[sum(map(len, parts)) > _LONG * rate], parts)
        with video.open("rb") as file, path.open("w", encoding="utf-8", errors="replace") as page:
            chunks = (base64.b64encode(chunk).decode() for chunk in iter(lambda: file.read(_CHUNK), b""))
            page.writelines(pages.get_template("report.html").generate(values | {"video": map(Markup, chunks)}))


def _rows(game: Game, names: Sequence[str], rate: float) -> Iterator[dict[str, Any]]:
    """With the seconds of the page's video between which each is played."""
    ends = list(accumulate((rally.end - rally.start for rally in game.rallies), initial=0))
    for shot, following in zip(game.shots, [*game.shots[1:], None]):
        rally, begins = game.rallies[shot.rally - 1], ends[shot.rally - 1]
        last = following.frame + _AFTER * rate if following and following.rally == shot.rally else rally.end
        frames = max(shot.frame - _BEFORE * rate, rally.start + 0.5), min(last, rally.end - 1.5)
        start, end = (round((begins + frame - rally.start) / rate, 3) for frame in frames)
        yield {"shot": shot, "who": hitter_of(shot, names), "start": start, "end": end}
