"""Presets: TOML files of arguments, bundled or the user's own."""

import os
import tomllib
from collections.abc import Mapping, Sequence
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any

from .arguments import Check
from .text import opened_text

type Preset = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None

_LOOK = "hold", "width", "palette", "color_by", "font", "sprite", "behind_players", "balls"
_FINISH = "title", "logo", "music", "loudness", "transition", "keep_format"
FILES = "font", "sprite", "weights", "logo", "music"  # in a preset, their paths start from its own folder
KEYS = {
    "detect": ("sensitivity", "radius", "color", "exposure", "max_objects", "mask", "stabilize", "in_play", "weights"),
    "highlight": ("style", "color", "opacity", "scale", "trail", "diameter", "units", *_LOOK),
    "trajectory": ("court", "corners", "marks", "diameter"),
    "superres": ("factor", "fps", "slow", "shutter", "background", "appearance"),
    "reframe": ("aspect", "size", "zoom", "fill"),
    "rallies": ("lead", "tail", "single_shot"),
    "reel": (*_FINISH, "replay_tag", "replay_transition", "close_up", "font", "color"),
}
RATE_KEYS = ("factor", "fps", "slow")  # three ways to say one thing, so that a later one replaces an earlier


def bundled() -> dict[str, Traversable]:
    entries = sorted(files("vsfmo.presets").iterdir(), key=lambda entry: entry.name)
    return {entry.name.removesuffix(".toml"): entry for entry in entries if entry.name.endswith(".toml")}


def bundled_as(name: str) -> Traversable | None:
    return bundled().get(name.lower().replace("_", "-").replace(" ", "-"))


def listed(preset: Preset) -> tuple[Any, ...]:
    return () if preset is None else tuple(preset) if isinstance(preset, list | tuple) else (preset,)


def portable(preset: Preset) -> tuple[str, ...]:
    """With names that hold in any working folder."""
    return tuple(str(name) if bundled_as(str(name)) else os.path.abspath(name) for name in listed(preset))


def arguments(check: Check, preset: Preset, table: str, **explicit: Any) -> dict[str, Any]:
    """The arguments for the filter `table`. Later presets beat earlier ones, and `explicit`, where not None, all."""
    merged: dict[str, Any] = {}
    layers = [_read(check, name)[table] for name in listed(preset)]
    for layer in [*layers, {key: value for key, value in explicit.items() if value is not None}]:
        if any(key in layer for key in RATE_KEYS):
            merged = {key: value for key, value in merged.items() if key not in RATE_KEYS}
        merged |= layer
    return merged


def files_in(preset: Preset, explicit: Mapping[str, Any]) -> list[Path]:
    """The presets' own files, and all that they and the arguments name, as far as those exist."""
    layers = [explicit, *(table for name in listed(preset) for table in _read(Check("preset"), name).values())]
    paths = {str(given[key]) for given in layers for key in FILES if key in given}
    paths |= {str(name) for name in listed(preset) if not bundled_as(str(name))}
    return [Path(path) for path in sorted(paths) if os.path.isfile(path)]


def description(entry: Traversable) -> str:
    return str(tomllib.loads(entry.read_text(encoding="utf-8")).get("description", ""))


def _read(check: Check, name: Any) -> dict[str, dict[str, Any]]:
    """One table for each filter. A key outside the tables goes to the filter that has it."""
    if not isinstance(name, str | os.PathLike):
        check.fail("preset is a name, the path of a TOML file, or a list of those", preset=name)
    own = bundled_as(str(name))
    try:
        with own.open(encoding="utf-8") if own else opened_text(Path(name)) as file:
            document = tomllib.loads(file.read().removeprefix("\ufeff"))
    except OSError:
        check.fail(f"preset is the path of a TOML file or one of {', '.join(bundled())}", preset=str(name))
    except RecursionError:
        check.fail("the preset is nested too deeply; it needs flat tables of arguments", preset=str(name))
    except ValueError as error:
        check.fail(f"the preset is not TOML: {error}; correct the file", preset=str(name))
    tables: dict[str, dict[str, Any]] = {table: {} for table in KEYS}
    document.pop("description", None)
    for key, value in document.items():
        if isinstance(value, dict) and key.lower() in KEYS:
            entries = value
            owners = [key.lower()]
        else:
            # Two filters have a colour: a bare one is for the filter that was given the preset.
            entries = {key: value}
            owners = sorted(KEYS, key=lambda table: table != check.name.lower())
        for argument, setting in entries.items():
            owner = next((table for table in owners if argument in KEYS[table]), None)
            if owner is None:
                offered = "; ".join(f"[{table}] takes {', '.join(KEYS[table])}" for table in owners)
                check.fail(f"the preset has an unknown key {argument!r}; {offered}", preset=str(name))
            is_file = argument in FILES and isinstance(setting, str)
            tables[owner][argument] = os.path.join(Path(name).parent, setting) if is_file else setting
    return tables
