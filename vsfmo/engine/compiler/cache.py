"""Compiled kernels on disk: one file for each kernel, signature and target.

There is no index, a file is renamed into place only when it is whole, and it begins with its checksum. So any number
of processes may write at once, and a damaged file is the same as none.
"""

import hashlib
import os
import secrets
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numba

from .digests import digest_of
from .targets import baseline_target, own_target

SUFFIX = ".nbc"
BUNDLED = Path(__file__).with_name("compiled")  # only a platform wheel has it
_CHECKSUM = 4  # bytes

_unsaved: dict[str, bytes] = {}  # by file name: what no folder would take


class Entry(NamedTuple):
    """One kernel for one signature."""

    name: str
    source: Path
    signature: str

    @property
    def version(self) -> str:
        return f"{self.name}-{digest_of(self.source)}-"

    def file(self, target: str) -> str:
        return self.version + hashlib.sha256(f"{self.signature} {target}".encode()).hexdigest()[:16] + SUFFIX


def entry_of(function: Callable[..., Any], signature: Sequence[Any]) -> Entry:
    name = f"{function.__module__}.{function.__name__}"
    return Entry(name, Path(function.__code__.co_filename), ", ".join(map(str, signature)))


def user_folder() -> Path:
    """Where vsfmo keeps what it can make or fetch again."""
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    return Path(home, "vsfmo")


def folders(source: Path) -> tuple[Path, Path]:
    """For the kernels of a module, best first."""
    chosen = numba.config.CACHE_DIR
    return Path(chosen, "vsfmo") if chosen else source.with_name("__pycache__"), user_folder() / "kernels"


def read(entry: Entry) -> bytes | None:
    """From the first whole copy."""
    own = entry.file(own_target())
    baseline = baseline_target()
    bundled = [BUNDLED / entry.file(baseline)] if baseline else []
    for path in (*bundled, *(folder / own for folder in folders(entry.source))):
        with suppress(OSError):
            stored = path.read_bytes()
            if len(stored) > _CHECKSUM and stored[:_CHECKSUM] == _checksum(stored[_CHECKSUM:]):
                return stored[_CHECKSUM:]
    return _unsaved.get(own)


def write(entry: Entry, code: bytes) -> None:
    """Into the first folder that takes it, and else into memory."""
    name = entry.file(own_target())
    for folder in folders(entry.source):
        # Not `tempfile`, which on Windows tries new names for ever in a folder that it may not write to.
        temporary = folder / f"{secrets.token_hex(8)}.part"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            temporary.write_bytes(_checksum(code) + code)
            temporary.replace(folder / name)
        except OSError:
            with suppress(OSError):
                temporary.unlink()
        else:
            return _forget_older(entry)
    _unsaved[name] = code


def is_saved(entry: Entry) -> bool:
    """Whether a later run will find what `read` has found."""
    return entry.file(own_target()) not in _unsaved


def _checksum(code: bytes) -> bytes:
    return zlib.crc32(code).to_bytes(_CHECKSUM)


def _forget_older(entry: Entry) -> None:
    """Only beside the source. The other folders can serve several versions of vsfmo."""
    with suppress(OSError):
        for path in entry.source.with_name("__pycache__").glob(f"{entry.name}-*{SUFFIX}"):
            if not path.name.startswith(entry.version):
                path.unlink()
