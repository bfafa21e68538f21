"""Checking Highlight's arguments, and reading the user's font and picture."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, cast
from warnings import catch_warnings

import numpy as np
from PIL import Image

from ...engine.graphics.lettering import check_face
from ...engine.graphics.options import LARGEST_SHARE, PALETTES, PER_METRE_A_SECOND, ColorBy, Sprite, StyleOptions, Units
from ...engine.objects.words import STACK
from ...engine.pixels.color import Color
from ..host.arguments import MAX_PIXELS, MAX_SIDE, Check

_ENLARGED = 2.0  # the default scale with the style "enlarge"
_WIDEST = 200.0  # pixels
_LARGEST_SPRITE = 512  # pixels a side, which it is scaled down to
_LARGEST_FONT = 1 << 26  # bytes


def styles_of(check: Check, given: dict[str, Any]) -> list[str]:
    style = given.get("style", "glow+trail")
    parts = style if isinstance(style, list | tuple) else [style]
    names = [
        name
        for part in parts
        for name in (part.replace("+", " ").replace(",", " ").split() if isinstance(part, str) else [part])
    ]
    chosen = {check.choice("style", name, STACK) for name in names or [style]}
    return [name for name in STACK if name in chosen]


def options_of(check: Check, given: dict[str, Any], styles: list[str]) -> StyleOptions:
    units = given.get("units", "km/h" if "diameter" in given else None)
    color_by = given.get("color_by", "shot" if "palette" in given else None)
    color_by = None if color_by is None else check.choice("color_by", color_by, PALETTES)
    if "sprite" in styles and "sprite" not in given:
        check.fail('the style "sprite" needs a picture; give a PNG file as sprite')
    return StyleOptions(
        color=check.color("color", given["color"]) if "color" in given else StyleOptions.color,
        opacity=check.number("opacity", given.get("opacity", StyleOptions.opacity), 0, 1),
        scale=check.number("scale", given.get("scale", _ENLARGED if "enlarge" in styles else 1), 0, 20, above=True),
        trail=check.number("trail (in seconds)", given.get("trail", StyleOptions.trail), 0, 30),
        units=None if units is None else cast(Units, check.choice("units", units, PER_METRE_A_SECOND)),
        hold=check.number("hold (in seconds)", given["hold"], 0, 3600) if "hold" in given else None,
        width=_width(check, given["width"]) if "width" in given else None,
        palette=_palette(check, given["palette"]) if "palette" in given else PALETTES.get(color_by or "", ()),
        color_by=cast(ColorBy | None, color_by),
        font=_font(check, given["font"]) if "font" in given else None,
        sprite=_sprite(check, given["sprite"]) if "sprite" in given else None,
    )


def _width(check: Check, width: Any) -> float:
    with suppress(TypeError, ValueError):
        text = str(width).strip()
        share = text.endswith("%")
        number = float(text.removesuffix("%")) / (100 if share else 1)
        if 0 < number <= (LARGEST_SHARE if share else _WIDEST):
            return number
    check.fail(f'width is up to {_WIDEST:g} pixels, or a share of the picture such as "0.6%" or 0.006', width=width)


def _palette(check: Check, palette: Any) -> tuple[Color, ...]:
    """As text, its colours are joined by commas or by "+"."""
    colors = re.split(r"[,+](?![^(]*\))", palette) if isinstance(palette, str) else palette
    if not isinstance(colors, list | tuple) or not colors:
        check.fail('palette is a list of colours, such as ["cyan", "#ff8000"]', palette=palette)
    return tuple(check.color("a colour of palette", color) for color in colors)


def _path(check: Check, key: str, value: Any, kind: str) -> Path:
    if not isinstance(value, str | os.PathLike):
        check.fail(f"{key} is the path of {kind}", **{key: value})
    if not os.path.isfile(value):
        check.fail(f"{key} is the path of {kind}, but there is no such file", **{key: str(value)})
    return Path(value)


def _font(check: Check, value: Any) -> bytes:
    path = _path(check, "font", value, "a TTF or OTF file")
    try:
        with path.open("rb") as file:
            face = file.read(_LARGEST_FONT)
        check_face(face)
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        check.fail(f"the font cannot be used: {error}; give a whole TTF or OTF file", font=str(path))
    return face


def _sprite(check: Check, value: Any) -> Sprite:
    return Sprite(np.asarray(picture_in(check, "sprite", value, _LARGEST_SPRITE)) / 255)


def picture_in(check: Check, key: str, value: Any, largest: int) -> Image.Image:
    """As RGBA, scaled down to so many pixels a side."""
    path = _path(check, key, value, "a PNG file")
    named = {key: str(path)}
    try:
        with catch_warnings(action="ignore", category=Image.DecompressionBombWarning), Image.open(path) as stored:
            if max(stored.size) > MAX_SIDE or stored.width * stored.height > MAX_PIXELS:
                check.fail(f"the largest {key} is 8K (8192x4320); scale it down", **named, size=stored.size)
            deep = stored.mode.startswith("I")  # grey in 16 bits, which converting would clip
            image = (Image.fromarray((np.asarray(stored) >> 8).astype(np.uint8)) if deep else stored).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        check.fail(f"the {key} cannot be read: {error}; give a whole PNG file", **named)
    image.thumbnail((largest, largest))
    return image
