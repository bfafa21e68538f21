"""Telling when a compiled kernel is out of date.

numba looks only at the kernel's own file. But the helpers and constants that it imports are compiled into it too.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

_IMPORT = re.compile(rb"^from (\.+)([\w.]*) import (\w*)", re.MULTILINE)


@cache
def digest_of(path: Path) -> str:
    """Of a module, and of all that it imports by relative names."""
    if not path.is_file():
        return ""
    source = path.read_bytes()
    digest = hashlib.sha256(source)
    for dots, module, name in _IMPORT.findall(source):
        imported = path.parents[len(dots) - 1].joinpath(*(module or name).decode().split("."))
        digest.update(digest_of(imported.with_suffix(".py")).encode())
    return digest.hexdigest()[:8]
