"""Reading a JSON track file an entry at a time, however it is laid out."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import ijson

from ...media.system.errors import DeliveryError
from .sheets import Row, Sheet, column_name, lines_of
from .writing import JSON_FORMAT, JSON_VERSION

KIND = "track file"
_PIECE = 1 << 12  # letters that the parser gets at a time, at most
_LONGEST_PATH = 1000  # letters of the keys that lead to a value
_HEAD = {"format", "version", "width", "height", "frames", "fps", "fingerprint", "objects", "cameras"}


def json_sheet(path: Path) -> Sheet:
    """In its head, a list stands as the word "start_array"."""
    head: dict[str, Any] = {}
    for _, events in _parsed(path, ijson.parse_coro):
        if events and len(events[-1][0]) > _LONGEST_PATH:
            raise DeliveryError(f"{path} is nested too deeply to be a track file; it needs a flat list of objects")
        for key, event, value in [one for one in events if one[0] in _HEAD]:
            head.setdefault(key, event if event.startswith("start") else value)
    if head.get("format") != JSON_FORMAT or head.get("objects") != "start_array":
        raise DeliveryError(
            f'{path}, line 1: this JSON is not a track file; it needs "format": "{JSON_FORMAT}" and "objects"'
        )
    if head.get("version") not in range(1, JSON_VERSION + 1):
        raise DeliveryError(
            f"{path}, line 1: version {head.get('version')!r} is not known to this vsfmo; upgrade vsfmo"
        )
    return Sheet(path, partial(_rows, path, {key: head.get(key) for key in ("width", "height")}), ".", head=head)


def items(path: Path, key: str) -> Iterator[tuple[int, Any]]:
    """Of one of its lists, each with the line on which it ends."""
    for line, found in _parsed(path, partial(ijson.items_coro, prefix=f"{key}.item")):
        yield from ((line, entry) for entry in found)


def _rows(path: Path, size: dict[str, Any]) -> Iterator[Row]:
    for line, entry in items(path, "objects"):
        if not isinstance(entry, dict):
            raise DeliveryError(f"{path}, line {line}: an entry of objects has to be an object with frame, x and y")
        values = size | {column_name(key): value for key, value in entry.items()}
        yield Row(line, {key: str(value).strip() for key, value in values.items() if value not in (None, "")})


def _parsed(path: Path, parser_of: Callable[..., Any]) -> Iterator[tuple[int, list[Any]]]:
    """What the parser has made of each piece of the file, with that piece's line."""
    found = ijson.sendable_list()
    parser = parser_of(found, use_float=True)
    line = 1
    try:
        for piece in filter(None, lines_of(path, KIND, _PIECE)):
            parser.send(piece.encode())
            yield line, found
            found.clear()
            line += piece.endswith("\n")
        parser.close()
    except (ijson.JSONError, ValueError) as error:
        cause = error.args[0].decode(errors="replace") if isinstance(error.args[0], bytes) else str(error)
        raise DeliveryError(f"{path}, line {line}: {cause.splitlines()[0].rstrip('.')}; correct the JSON") from None
    finally:
        # A parser that is dropped halfway would complain of the missing rest.
        with suppress(ijson.JSONError):
            parser.close()
