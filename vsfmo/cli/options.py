"""Groups of command-line options that several commands share."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import batched
from pathlib import Path
from typing import Any

import click

from ..engine.graphics.options import PALETTES, PER_METRE_A_SECOND
from ..engine.objects.words import APPEARANCES, BALLS, METHODS, PROGRAMS, STACK, TRANSITIONS
from ..media.encoding.codecs import CODECS

type Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

PATH = click.Path(path_type=Path, readable=False)


def _group(*decorators: Decorator) -> Decorator:
    def apply(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def _if_any(context: click.Context, parameter: click.Parameter, values: tuple[Any, ...]) -> tuple[Any, ...] | None:
    return values or None


def _pairs(context: click.Context, parameter: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    if wrong := [pair for pair in pairs if "=" not in pair]:
        raise click.BadParameter(f"give KEY=VALUE (got {wrong[0]!r})")
    return dict(pair.split("=", 1) for pair in pairs)


def _radius(context: click.Context, parameter: click.Parameter, text: str | None) -> str | list[str] | None:
    return text.split(",") if text and "," in text else text


def _rectangle(context: click.Context, parameter: click.Parameter, text: str | None) -> list[int] | None:
    try:
        return None if text is None else [int(part) for part in text.split(",")]
    except ValueError:
        raise click.BadParameter(f"give LEFT,TOP,WIDTH,HEIGHT in pixels (got {text!r})") from None


def _numbers(text: str, count: int, form: str) -> list[float]:
    with suppress(ValueError):
        if len(numbers := [float(part) for part in re.split("[,x]", text)]) == count:
            return numbers
    raise click.BadParameter(f"give {form} (got {text!r})")


def _court(context: click.Context, parameter: click.Parameter, text: str | None) -> str | list[float] | None:
    return _numbers(text, 2, "a sport, or WIDTH,LENGTH in metres") if text and text[0].isdigit() else text


def _corners(context: click.Context, parameter: click.Parameter, text: str | None) -> list[tuple[float, ...]] | None:
    return None if text is None else list(batched(_numbers(text, 8, "X,Y,X,Y,X,Y,X,Y in pixels"), 2))


def _marks(context: click.Context, parameter: click.Parameter, text: str | None) -> list[tuple[float, ...]] | None:
    """Between two marks there may also be a semicolon or a space."""
    if text is None:
        return None
    text = re.sub(r"[\s;,]+", ",", text.strip(" ;"))
    count = max((text.count(",") + 1) // 4, 4) * 4
    return list(batched(_numbers(text, count, "X,Y,ACROSS,ALONG four times or more"), 4))


def _size(context: click.Context, parameter: click.Parameter, text: str | None) -> list[int] | None:
    if text is not None and not re.fullmatch(r"\d{1,5}[x,]\d{1,5}", text, re.ASCII | re.IGNORECASE):
        raise click.BadParameter(f"give WIDTHxHEIGHT, such as 1080x1920 (got {text!r})")
    return None if text is None else list(map(int, re.findall(r"\d+", text)))


def _sound_tracks(context: click.Context, parameter: click.Parameter, text: str | None) -> tuple[int, ...] | None:
    if text is None or text.lower() in ("all", "none"):
        return () if text and text.lower() == "none" else None
    try:
        return tuple(map(int, text.split(",")))
    except ValueError:
        raise click.BadParameter(f"give all, none, or the tracks' numbers such as 1,3 (got {text!r})") from None


overwrite = click.option("--overwrite", is_flag=True, help="Replace the output if it exists.")
output = _group(
    click.option("-o", "--output", type=PATH, required=True, help="The file to write."),
    click.option("--start", type=click.IntRange(min=0), help="The first output frame, counted from 0."),
    click.option("--end", type=click.IntRange(min=0), help="The last output frame, which is included."),
    overwrite,
)
video_output = _group(
    output,
    click.option("--codec", type=click.Choice(list(CODECS), case_sensitive=False), help="By default the extension's."),
    click.option("--sound-tracks", callback=_sound_tracks, help="all (the default), none, or numbers from 1: 1,3."),
    click.option(
        "--first-number", type=click.IntRange(min=0), help="Of an image sequence; by default the source's, or 0."
    ),
)
source = click.argument("match", metavar="IN", type=PATH)
sources = click.argument("match", metavar="IN...", type=PATH, nargs=-1, required=True)
script_arguments = click.option(
    "-a", "--arg", "arguments", multiple=True, callback=_pairs, metavar="KEY=VALUE", help="A global, as with vspipe."
)
detection = _group(
    click.option("--rate", help="The frame rate of an image sequence, such as shot.%04d.png."),
    click.option("--video-track", type=click.IntRange(min=1), help="Counted from 1; by default the largest picture."),
    click.option("--preset", multiple=True, help="A preset's name or a TOML file. Can be given more than once."),
    click.option("--sensitivity", type=float, help="From 0 to 1; 0.5 by default."),
    click.option("--radius", callback=_radius, help="The ball's radius, or SMALLEST,LARGEST, in pixels or %."),
    click.option("--ball-color", help="The ball's colour: a name, hex or R,G,B."),
    click.option("--exposure", type=float, help="The share of a frame for which the shutter is open."),
    click.option("--max-objects", type=int, help="The most objects in a frame."),
    click.option("--mask", callback=_rectangle, help="Where to look: LEFT,TOP,WIDTH,HEIGHT."),
    click.option("--stabilize/--no-stabilize", default=None, help="Follow the camera's motion (the default)."),
    click.option("--in-play/--no-in-play", default=None, help="Report only the balls in play."),
    click.option("--weights", type=PATH, help="Networks from `vsfmo train`, in place of the bundled ones."),
)
cluster = _group(
    click.option("--workers", type=click.IntRange(1, 1024), help="Share the job among this many processes."),
    click.option("--scheduler", metavar="ADDRESS", help="Share it on a running Dask cluster that sees the same files."),
)
tracks = click.option(
    "--tracks",
    type=PATH,
    multiple=True,
    callback=_if_any,
    help="A track file, in place of detection. Can be a JSON and then a corrected CSV.",
)
world = _group(
    click.option("--court", callback=_court, help="A sport such as tennis, or WIDTH,LENGTH in metres."),
    click.option("--corners", callback=_corners, help="The court's X,Y four times, in turn from an end line."),
    click.option("--marks", callback=_marks, help="Four or more X,Y,ACROSS,ALONG: pixels, and metres on the court."),
    click.option("--diameter", type=float, help="The ball's real diameter in metres, for its speed."),
)
graphics = _group(
    click.option(
        "--style",
        multiple=True,
        callback=_if_any,
        help=f"Any of {', '.join(STACK)}, joined by + or given more than once.",
    ),
    click.option("--color", help="The graphics' colour: a name, hex or R,G,B."),
    click.option("--opacity", type=float, help="From 0 to 1."),
    click.option("--scale", type=float, help="The size of the graphics, and of the ball for enlarge."),
    click.option("--trail", type=float, help="Seconds that the trail, the strobe and the shadow reach back."),
    click.option("--units", type=click.Choice(list(PER_METRE_A_SECOND)), help="Of the speed."),
    click.option("--hold", type=float, metavar="SECONDS", help="How long a tracer or a bounce's mark stays."),
    click.option("--width", help="Of the tracer, in pixels or %."),
    click.option("--palette", help="Colours, joined by commas."),
    click.option("--color-by", type=click.Choice(list(PALETTES)), help="What picks a colour of the palette."),
    click.option("--font", type=PATH, help="A TTF or OTF file for the labels and the title."),
    click.option("--sprite", type=PATH, help="A PNG file for the style sprite."),
    click.option("--behind-players/--no-behind-players", default=None, help="Draw behind people (the default)."),
    click.option("--balls", type=click.Choice(BALLS), help="Which balls get graphics; those in play by default."),
)
retiming = _group(
    click.option("--shutter", type=float, help="The share of an output frame for which the ball is exposed."),
    click.option("--background", type=click.Choice(METHODS), help="How all but the ball is interpolated."),
    click.option("--appearance", type=click.Choice(["auto", *APPEARANCES]), help="How the ball is modelled."),
)
replay = _group(
    click.option("--slow", help="How many times slower a replay is at the contact, up to 64; 8 by default."),
    click.option("--freeze", type=float, metavar="SECONDS", help="Hold a replay's picture at the contact."),
    click.option("--fps", help="The output rate; by default the source's."),
    retiming,
)
reframing = _group(
    click.option("--aspect", help="Follow the play in a picture of this shape, such as 9:16."),
    click.option("--size", callback=_size, help="Or of this size, such as 1080x1920."),
    click.option("--zoom", type=float, help="Let that window be this many times smaller."),
    click.option("--fill", help="What shows where the window is larger than the picture: blur, or a colour."),
)
finish = _group(
    click.option("--title", metavar="TEXT", help="Shown over the opening."),
    click.option("--logo", type=PATH, metavar="PNG", help="Shown in a corner."),
    click.option("--music", type=PATH, help="Looped or trimmed, and ducked under the sound of play."),
    click.option("--loudness", metavar="LUFS|off", help="-16 for .mp4 by default, and off for the others."),
    click.option("--transition", type=click.Choice(TRANSITIONS), help="Into a rally; cut by default."),
    click.option("--replay-transition", type=click.Choice(TRANSITIONS), help="Into a replay; dissolve by default."),
    click.option("--replay-tag", metavar="TEXT|off", help="Shown during a replay; REPLAY by default."),
    click.option("--close-up/--no-close-up", default=None, help="Ease in on a replay's hitter (the default)."),
    click.option("--keep-format", is_flag=True, default=None, help="An .mp4 in the source's form, and not for phones."),
)
program = click.option("--program", type=click.Choice(PROGRAMS, False), help="That will open the .xml or .fcpxml.")
lead_and_tail = _group(
    click.option("--lead", type=float, metavar="SECONDS", help="Before each rally; 1 by default."),
    click.option("--tail", type=float, metavar="SECONDS", help="After each rally; 1.5 by default."),
)
rallies = _group(
    tracks,
    click.option("--save-tracks", type=PATH, metavar="FILE.json", help="Also write the analysis, for --tracks."),
    click.option("--cuts", type=PATH, help="Your own list of cuts: .csv, .otio or .edl."),
    lead_and_tail,
)
