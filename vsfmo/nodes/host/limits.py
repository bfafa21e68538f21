"""Checking a prop's numbers where it is read. Kernels do not check their indices, so nothing absurd may reach one."""

import math
from typing import Any, NoReturn

import vapoursynth as vs

from ...engine.objects.columns import CAMERAS, FLIGHTS, NUMBER, OBJECTS, PIXELS, PLAYERS, SHARE, Range
from ...engine.objects.fast_object import Model

RANGES: dict[str, Range] = {
    **{f"Fmo{column.prop}": column.unit.limit for column in (*OBJECTS, *FLIGHTS, *CAMERAS, *PLAYERS)},
    **dict.fromkeys(("FmoX", "FmoY"), PIXELS.limit),
    **dict.fromkeys(("FmoTexels", "FmoShading"), SHARE.limit),
    **dict.fromkeys(("FmoWidth", "FmoHeight"), (1, 1e5)),
    "FmoModel": (0, len(Model) - 1),
    "FmoPlayers": (0, 500),
    "FmoSide": (0, 1024),
    "FmoExtent": (0, 16),
    "FmoTexelCount": (0, 1e8),
}


class Error(vs.Error):
    """For a frame that cannot be made as its props are. The host shows it in one line, and not as a traceback."""

    __module__ = "builtins"
    __traceback__ = property(lambda self: None, lambda self, value: None)

    def __reduce__(self) -> tuple[Any, ...]:
        return vs.Error, (str(self),)


def refuse(key: str, need: str, value: Any) -> NoReturn:
    shown = str(value)
    shown = shown if len(shown) <= 80 else shown[:77] + "..."
    raise Error(f"vsfmo: the prop {key} {need} (got {shown}); correct or remove it")


def numbers(frame: vs.VideoFrame, key: str, count: int) -> list[Any] | None:
    """The first `count` of a prop's numbers, or None if it is missing."""
    value = frame.props.get(key)
    if value is None:
        return None
    values = (value if isinstance(value, list) else [value])[:count]
    try:
        complete = len(values) == count and math.isfinite(sum(values))
    except TypeError:
        complete = False
    if not complete:
        refuse(key, f"needs {count} finite number{'s' * (count != 1)}", value)
    low, high = RANGES.get(key, NUMBER.limit)
    if values and not low <= min(values) <= max(values) <= high:
        refuse(key, f"is from {low:.3g} to {high:.3g}", value)
    return values


def number(frame: vs.VideoFrame, key: str, default: int) -> int:
    """A prop that is one whole number. Text or a list counts as missing."""
    value = frame.props.get(key)
    if not isinstance(value, int | float):
        return default
    low, high = RANGES.get(key, (-(2**63), 2**63))
    if not low <= value <= high:
        refuse(key, f"is from {low:.3g} to {high:.3g}", value)
    return int(value)
