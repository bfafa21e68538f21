"""Which of a match's files a cut list means. It may have been written on another machine, or for proxies."""

import unicodedata
from collections.abc import Callable, Sequence
from pathlib import PureWindowsPath
from urllib.parse import unquote

from ..media.sources.listing import VIDEOS
from ..media.system.errors import DeliveryError
from .edit import Media, printable

_LIKENESSES: tuple[Callable[[PureWindowsPath], object], ...] = (
    lambda path: path.parts,
    lambda path: path.parts[-2:],
    lambda path: path.name,
    lambda path: path.stem if path.suffix in VIDEOS.split() else path.name,
)


def _path(name: str) -> PureWindowsPath:
    """With either kind of slash."""
    text = unquote(name, errors="surrogateescape").removeprefix("file://") if name.startswith("file:") else name
    return PureWindowsPath(unicodedata.normalize("NFKC", printable(text)).casefold())


def is_video(name: str) -> bool:
    """Rather than a title, a picture, or a name that someone has given to a clip."""
    return _path(name).suffix in VIDEOS.split()


def media_named(name: str, media: Sequence[Media], where: str) -> Media | None:
    for likeness in _LIKENESSES:
        found = [one for one in media if likeness(_path(str(one.path))) == likeness(_path(name))]
        if len(found) > 1:
            raise DeliveryError(f"{where}: {name} may be {found[0].path} or {found[1].path}; rename one of them")
        if found:
            return found[0]
    return None


def foreign(name: str, where: str) -> DeliveryError:
    return DeliveryError(
        f"{where} is a clip of {printable(name)}, which is not among the inputs; add that file, or take the clip out"
    )
