"""The command that lists the shots for a coach."""

from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

from ..engine.graphics.options import PER_METRE_A_SECOND
from ..match.game import Game
from ..match.rallies import rules_of
from ..media.system.errors import DeliveryError, notice
from ..media.system.files import writing
from ..pages.report.writing import write_page, write_sheet
from .choices import Choices
from .options import Name, ReportOptions
from .running import Source, match_of, no_rally, working


def report(match: Source, output: Name, **options: Unpack[ReportOptions]) -> None:
    """Write the shots as .csv, or as one .html page with each player's speeds and maps, and the video of the rallies.

    `names` are those of the players, in the order of their first shots.
    """
    choices, path = Choices("report", ReportOptions, options), Path(output)
    own, as_page = match_of(match, choices), path.suffix.lower() in (".html", ".htm")
    if not as_page:
        if path.suffix.lower() != ".csv":
            raise DeliveryError(f"a report is written as .html or .csv (got {path})")
        choices.refuse(["units"], "a CSV has metres a second")
    preset = choices.arguments("Highlight", "highlight")
    units = choices.check.choice("units", preset.get("units", "km/h"), PER_METRE_A_SECOND)
    names, rules = _names(choices), rules_of(choices.preset)
    with working(own, choices, path) as work:
        game = work.game(rules, own.with_hitters)
        if not game.rallies:
            raise no_rally(work)
        _say_who_is_missing(game, names)
        with writing(path, overwrite=work.job.overwrite) as temporary:
            if as_page:
                write_page(temporary, game, names, own.footage, units, path)
            else:
                write_sheet(temporary, game, names)


def _names(choices: Choices) -> list[str]:
    given = choices.get("names", ())
    names = given.split(",") if isinstance(given, str) else given
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) and name.strip() for name in names):
        choices.check.fail("names is a list of the players' names, such as Ann,Bob", names=given)
    return [name.strip() for name in names]


def _say_who_is_missing(game: Game, names: Sequence[str]) -> None:
    players = max((shot.player or 0 for shot in game.shots), default=0)
    if unnamed := sum(not shot.player for shot in game.shots):
        notice(f"{unnamed} of {len(game.shots)} shots have no player: partners dress alike, or the hitter was not seen")
    if len(names) > players:
        notice(f"warning: {players} players were told apart, so {len(names) - players} of the names are not used")
