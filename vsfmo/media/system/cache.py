"""What can be made again and is slow to make: indexes and analyses.

An entry is renamed into place only when it is whole, and it begins with its checksum. So any number of processes may
share a folder, and a damaged entry is the same as none.
"""

import hashlib
import math
import os
import secrets
import zlib
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ...engine.compiler.cache import user_folder
from .errors import DeliveryError

INDEX, ANALYSIS, _UNFINISHED = ".bsindex", ".analysis", ".unfinished"
_USUAL_LIMIT = "2000"  # megabytes
_CHECKSUM = 4  # bytes


def digest(*parts: object) -> str:
    """For an entry's name."""
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]


class Cache(NamedTuple):
    folder: Path
    limit: float = math.inf  # bytes. With 0, nothing is read or written.

    @staticmethod
    def of_user() -> "Cache":
        text = os.environ.get("VSFMO_CACHE_SIZE") or _USUAL_LIMIT
        with suppress(ValueError):
            if float(text) >= 0:
                return Cache(user_folder(), float(text) * 1e6)
        raise DeliveryError(f"VSFMO_CACHE_SIZE is a number of megabytes, or 0 to keep nothing (got {text!r})")

    def names(self, start: str) -> list[str]:
        return sorted(path.name for path in self.folder.glob(f"{start}*")) if self.limit else []

    def read(self, name: str) -> bytes | None:
        path = self.folder / name
        with suppress(OSError):
            stored = path.read_bytes() if self.limit else b""
            if len(stored) > _CHECKSUM and stored[:_CHECKSUM] == _checksum(stored[_CHECKSUM:]):
                with suppress(OSError):
                    os.utime(path)
                return stored[_CHECKSUM:]
        return None

    def write(self, name: str, content: bytes) -> None:
        """As far as there is room: a job does not fail for want of a cache."""
        if len(content) + _CHECKSUM > self.limit:
            return
        temporary = self.folder / f"{secrets.token_hex(8)}{_UNFINISHED}"
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            try:
                temporary.write_bytes(_checksum(content) + content)
                temporary.replace(self.folder / name)
            finally:
                temporary.unlink(missing_ok=True)
        self.trim()

    def trim(self) -> None:
        """Drop what was used least recently. Readers take a copy, so no job loses what it works with."""
        entries = []
        for path in self.folder.glob("*") if 0 < self.limit < math.inf else ():
            with suppress(OSError):
                if path.suffix in (INDEX, ANALYSIS, _UNFINISHED):
                    entries.append((path.stat(), path))
        total = 0
        for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime_ns):
            total += status.st_size
            if total > self.limit:
                with suppress(OSError):
                    path.unlink()


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM)
