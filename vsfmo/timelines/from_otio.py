"""Reading an OpenTimelineIO timeline. Its library is imported late, since that takes a time."""

import json
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ..engine.play.finding import Rally
from ..match.tracks.sheets import lines_of
from ..media.system.errors import DeliveryError, notice
from .edit import Listed, Media
from .finding import foreign, is_video, media_named
from .from_csv import KIND

type Span = tuple[float, float]  # seconds

_SLIVER = 1e-4  # seconds that rounding may leave of a clip which is trimmed away


def from_otio(path: Path, media: Sequence[Media]) -> Iterator[Listed]:
    from opentimelineio import core, exceptions

    text = "".join(lines_of(path, KIND))
    try:
        # Python's parser stops at a depth that would end the process in OpenTimelineIO's.
        json.loads(text)
        timeline = core.deserialize_json_from_string(text)
        for count, (clip, span) in enumerate(_shown(timeline.tracks, (-math.inf, math.inf), path), 1):
            yield from _listed(clip, span, media, path, f"clip {count}")
    except RecursionError:
        raise DeliveryError(f"{path} is nested too deeply to be an OpenTimelineIO timeline") from None
    except (exceptions.OTIOError, ValueError, TypeError, KeyError, AttributeError, OverflowError) as error:
        raise DeliveryError(f"{path} is no OpenTimelineIO timeline that can be read: {error}") from None


def _seconds(times: Any) -> Span:
    return times.start_time.to_seconds(), times.end_time_exclusive().to_seconds()


def _shown(item: Any, window: Span, path: Path) -> Iterator[tuple[Any, Span]]:
    """The clips that are seen of an item within a window of its own time, each with what is seen of it."""
    from opentimelineio import schema

    own = _seconds(item.trimmed_range())
    start, end = max(window[0], own[0]), min(window[1], own[1])
    if not item.enabled or end - start < _SLIVER:
        return
    effects = (one for one in item.effects if isinstance(one, schema.TimeEffect) and getattr(one, "enabled", True))
    if any(getattr(effect, "time_scalar", None) != 1 for effect in effects):
        raise DeliveryError(f"{path}, {item.name!r}: a change of speed cannot be read; remove it, and use --replay")
    if isinstance(item, schema.Clip):
        yield item, (start, end)
    elif isinstance(item, schema.Stack | schema.Track):
        for child in _children(item):
            shift = _seconds(child.trimmed_range())[0] - _seconds(child.range_in_parent())[0]
            yield from _shown(child, (start + shift, end + shift), path)


def _children(item: Any) -> list[Any]:
    """Those of a track follow each other. Of a stack, the lowest with a picture counts: those above it are overlays."""
    from opentimelineio import schema

    children = [child for child in item if not isinstance(child, schema.Transition | schema.Gap) and child.enabled]
    if isinstance(item, schema.Track):
        return children
    return [child for child in children if getattr(child, "kind", "Video") == "Video" and child.find_clips()][:1]


def _listed(clip: Any, span: Span, media: Sequence[Media], path: Path, where: str) -> Iterator[Listed]:
    reference = clip.media_reference
    name = getattr(reference, "target_url", "") or clip.name
    # An image sequence has no one name, and is only ever the one input.
    own = media[0] if hasattr(reference, "target_url_base") and not media[0].path.exists() else None
    if not (own := own or media_named(name, media, f"{path}, {where}")):
        if is_video(name):
            raise foreign(name, f"{path}, {where}")
        notice(f"{path}, {where}: {clip.name or name} is no clip of a video file, and is left out")
        return
    whole = reference.available_range
    origin = whole.start_time.to_seconds() if whole else float(own.first_at(own.rate) / own.rate)
    start, end = (own.in_match(time - origin, media[0].rate, own.rate) for time in span)
    yield Listed(where, own, Rally(start, end, score=float(clip.metadata.get("vsfmo", {}).get("score", 0))))
