"""A font that draws a text rightly, or a refusal."""

import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from PIL import ImageFont, features

from ...media.system.errors import DeliveryError

_UNSHAPED = "LATIN", "GREEK", "CYRILLIC", "ARMENIAN", "GEORGIAN", "CJK", "HIRAGANA", "KATAKANA", "HANGUL SYLLABLE"


def typeface_for(text: str, font: Path | None) -> Path:
    """The user's `font`. Without one it is DejaVu Sans, or else one of the system's."""
    letters = [letter for letter in dict.fromkeys(text) if not letter.isspace()]
    if control := [letter for letter in letters if unicodedata.category(letter) in ("Cc", "Cs")]:
        raise DeliveryError(f"{text!r} cannot be drawn, since {control[0]!r} is no letter")
    if not features.check("raqm") and any(map(_needs_shaping, letters)):
        raise DeliveryError(f"the letters of {text!r} have to be joined or reordered; install the library FriBiDi")
    # Joiners and selectors act on their neighbours, and are not drawn.
    letters = [one for one in letters if unicodedata.category(one) != "Cf" and "SELECTOR" not in _name(one)]
    fewest = letters
    for path in [font] if font else _fonts():
        if not (lacking := _lacking(path, letters)):
            return path
        fewest = min(fewest, lacking, key=len)
    where = f"the font {font} has no" if font else "no font on this machine has both the rest of it and"
    raise DeliveryError(f"{text!r} cannot be drawn: {where} {fewest[0]!r}; give a --font that has all its letters")


def _name(letter: str) -> str:
    return unicodedata.name(letter, "")


def _needs_shaping(letter: str) -> bool:
    kind = unicodedata.category(letter)
    return kind[0] == "M" or kind == "Cf" or (kind[0] == "L" and not _name(letter).startswith(_UNSHAPED))


def _fonts() -> Iterator[Path]:
    # Its import takes a time that no other job should pay.
    import matplotlib

    yield Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf")
    from matplotlib.font_manager import findSystemFonts

    # A font of last resort has a box for every letter.
    found = [path for path in map(Path, findSystemFonts()) if "resort" not in path.name.lower()]
    yield from sorted(found, key=lambda path: [word not in path.stem.lower() for word in ("sans", "bold")] + [path])


def _lacking(path: Path, letters: list[str]) -> list[str]:
    from matplotlib.ft2font import FT2Font

    with suppress(OSError, RuntimeError):
        # A font of bitmaps cannot be had at any size.
        ImageFont.truetype(path, 77)
        face = FT2Font(str(path))
        return [letter for letter in letters if not face.get_char_index(ord(letter))]
    return letters
