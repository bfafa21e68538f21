"""What a user has chosen for one job: checked, merged with the presets, and told apart from what cannot act."""

import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

import vapoursynth as vs

from ..media.encoding.codecs import CODECS
from ..media.encoding.stream import Job
from ..media.system.errors import DeliveryError
from ..nodes.filters.highlight import Highlight, draws_flights
from ..nodes.filters.look import styles_of
from ..nodes.filters.reframe import shape_of
from ..nodes.filters.retime import Retime
from ..nodes.filters.superres import rate_ratio
from ..nodes.host import presets
from ..nodes.host.arguments import Check
from .editing.replay import Slowing
from .options import Graphics, Reframing, names_in

_USUAL_SLOW = 8
_MOST = 2**31 - 1
_SWITCHES = "overwrite", "alpha", "replay", "aegisub"
# The options of the graphics that only some styles look at.
_FOR_STYLES = {
    "hold": ("tracer", "bounce"),
    "width": ("tracer",),
    "sprite": ("sprite",),
    "trail": ("trail", "strobe", "shadow"),
    "units": ("speed", "shot"),
    "font": ("speed", "shot", "spin"),
}


class Choices:
    """Only what was given is in it: None, and False for a switch, leave an option to the presets and the defaults."""

    def __init__(self, command: str, kind: type, options: Mapping[str, Any]) -> None:
        self.check = Check(command)
        if unknown := [name for name in options if name not in names_in(kind)]:
            raise TypeError(f"{command}() has no option {unknown[0]!r}; it takes {', '.join(names_in(kind))}")
        given = {name: value for name, value in options.items() if value is not None}
        self._given = {name: on for name, on in given.items() if name not in _SWITCHES or self.check.switch(name, on)}
        self.preset = presets.listed(self._given.pop("preset", None))

    def __contains__(self, name: str) -> bool:
        return name in self._given

    def get(self, name: str, default: Any = None) -> Any:
        return self._given.get(name, default)

    def among(self, names: Iterable[str]) -> dict[str, Any]:
        return {name: self._given[name] for name in names if name in self}

    def whole(self, name: str, least: int, most: int = _MOST) -> int | None:
        return self.check.whole(name, self.get(name), least, most) if name in self else None

    def path(self, name: str) -> Path | None:
        return Path(self.get(name)) if name in self else None

    def refuse(self, names: Iterable[str], because: str) -> None:
        """Options that cannot act. A preset may have them, since it serves many jobs."""
        for name in self.among(names):
            raise DeliveryError(f"--{name.replace('_', '-')} has no effect, since {because}")

    def job(self, output: Path) -> Job:
        codec = self.check.choice("codec", self.get("codec"), CODECS) if "codec" in self else None
        tracks = None
        if "sound_tracks" in self:
            tracks = tuple(self.check.whole("a sound track", own, -_MOST, _MOST) for own in self.get("sound_tracks"))
        start, end, first_number = (self.whole(name, 0) for name in ("start", "end", "first_number"))
        return Job(output, codec, start or 0, end, "overwrite" in self, tracks, first_number)

    @property
    def files(self) -> list[Path]:
        """That the options and the presets name."""
        return [*presets.files_in(self.preset, self._given), *filter(None, [self.path("cuts")])]

    def arguments(self, owner: str, table: str) -> dict[str, Any]:
        """A filter's, with names of files that hold in any working folder."""
        own = self.among(presets.KEYS[table])
        if table == "detect":
            own["color"] = self.get("ball_color")
        chosen = presets.arguments(Check(owner), self.preset, table, **own)
        named = (key for key in presets.FILES if isinstance(chosen.get(key), str | os.PathLike))
        return chosen | {key: os.path.abspath(chosen[key]) for key in named}

    def graphics(self, *, always: bool = False, lettered: bool = False) -> dict[str, Any] | None:
        """Highlight's arguments, tried on a blank clip so that a mistake in them shows at once.

        None for a clean picture, which is the default unless the command `always` draws. One that is `lettered` has
        another use for the font and the colour.
        """
        chosen = self.arguments("Highlight", "highlight")
        Highlight(vs.core.std.BlankClip(), **chosen)
        idle = [name for name in names_in(Graphics) if not (lettered and name in ("font", "color"))]
        if "style" not in chosen and not always:
            self.refuse(idle, "nothing is drawn; give --style too")
            return None
        styles = styles_of(self.check, chosen)
        for name, users in _FOR_STYLES.items():
            if name in idle and set(users).isdisjoint(styles):
                self.refuse([name], f"it is for {' and '.join(users)}, and the style is {'+'.join(styles)}")
        return chosen

    def reframing(self) -> dict[str, Any] | None:
        """Reframe's arguments, likewise. None unless a shape or a size is asked for."""
        chosen = self.arguments("Reframe", "reframe")
        shape_of(vs.core.std.BlankClip(), chosen)
        if {"aspect", "size"} & set(chosen):
            return chosen
        self.refuse(names_in(Reframing), "it is for a new shape of the picture; give --aspect or --size too")
        return None

    def retiming(self) -> dict[str, Any]:
        """SuperRes's arguments, with `slow`, likewise."""
        chosen = self.arguments("SuperRes", "superres")
        check = Check("SuperRes")
        if set(presets.RATE_KEYS) & set(chosen) == {"fps"}:
            check.rate("fps", chosen["fps"])
        else:
            rate_ratio(check, vs.core.std.BlankClip(), chosen)
        return chosen

    def slowing(self) -> Slowing:
        """Likewise. For a replay, `slow` and `fps` go together."""
        check = Check("replay")
        own = self.among(set(presets.KEYS["superres"]) - {"fps"})
        chosen = presets.arguments(check, self.preset, "superres", **own) | self.among(["fps"])
        slow: Fraction = rate_ratio(check, vs.core.std.BlankClip(), {"slow": chosen.get("slow", _USUAL_SLOW)})
        more = {key: value for key, value in chosen.items() if key not in ("slow", "factor")}
        Retime(vs.core.std.BlankClip(format=vs.YUV420P8), freezes={0: self.get("freeze", 0.0)}, **more)
        return Slowing(slow, self.get("freeze", 0.0), more)

    def needs_flights(self, graphics: Mapping[str, Any] | None) -> bool:
        return bool(self.among(("court", "corners", "marks")) or (graphics and draws_flights(dict(graphics))))
