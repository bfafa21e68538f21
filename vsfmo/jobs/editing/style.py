"""A reel's finish as the user and a house style have chosen it, checked before any work starts."""

import unicodedata
from pathlib import Path
from typing import Any, NamedTuple

from PIL import Image

from ...engine.objects.words import TRANSITIONS
from ...engine.pixels.color import Color
from ...media.sound.mix import music_track
from ...nodes.filters.look import options_of, picture_in
from ...nodes.host.arguments import Check
from .cards import Text
from .typefaces import typeface_for

FOR_REPLAYS = "replay_tag", "replay_transition", "close_up"

_CHECK = Check("reel")
_OFF = "off"
_FOR_PHONES = -16.0  # LUFS
_LARGEST_LOGO = 1200  # pixels a side


class Style(NamedTuple):
    title: Text | None
    tag: Text | None  # of a replay
    logo: Image.Image | None
    color: Color
    music: Path | None
    loudness: float | None
    dissolves: bool  # into a rally
    dissolves_into_replays: bool
    close_up: bool
    keeps_format: bool


def style_of(given: dict[str, Any], look: dict[str, Any], *, for_phones: bool, replays: bool) -> Style:
    """`given` is of the table "reel". Its font and its colour are by default those of the graphics' `look`."""
    look = {key: own[key] for own in (look, given) for key in ("font", "color", "palette") if key in own}
    options = options_of(_CHECK, look, [])
    font = Path(look["font"]) if "font" in look else None
    music = Path(_text("music", given["music"])) if "music" in given else None
    if music:
        music_track(music)
    tag = given.get("replay_tag", "REPLAY")
    return Style(
        _lettered("title", given.get("title", ""), font),
        _lettered("replay_tag", "REPLAY" if tag is True else tag, font) if replays and not _is_off(tag) else None,
        picture_in(_CHECK, "logo", given["logo"], _LARGEST_LOGO) if "logo" in given else None,
        options.palette[0] if "palette" in look and "color" not in look else options.color,
        music,
        _loudness(given.get("loudness", _FOR_PHONES if for_phones else _OFF)),
        _CHECK.choice("transition", given.get("transition", "cut"), TRANSITIONS) == "dissolve",
        _CHECK.choice("replay_transition", given.get("replay_transition", "dissolve"), TRANSITIONS) == "dissolve",
        _CHECK.switch("close_up", given.get("close_up", True)),
        _CHECK.switch("keep_format", given.get("keep_format", False)),
    )


def _is_off(value: Any) -> bool:
    return value is False or str(value).strip().lower() == _OFF


def _text(key: str, value: Any) -> str:
    if not isinstance(value, str):
        _CHECK.fail(f"{key} is a text", **{key: value})
    return value


def _lettered(key: str, value: Any, font: Path | None) -> Text | None:
    words = unicodedata.normalize("NFC", _text(key, value)).strip()
    return Text(words, typeface_for(words, font)) if words else None


def _loudness(value: Any) -> float | None:
    if _is_off(value):
        return None
    try:
        number = float(str(value).replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        _CHECK.fail("loudness is in LUFS, such as -16 or -23, or it is off", loudness=value)
    return _CHECK.number("loudness (in LUFS)", number, -50, -5)
