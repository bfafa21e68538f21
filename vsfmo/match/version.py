"""Telling one vsfmo from another."""

import hashlib
from functools import cache
from importlib.resources import files
from pathlib import Path

from ..nodes.weights.networks import pose_network


@cache
def version() -> str:
    """Of the code and weights themselves, since two checkouts can have one number."""
    own, presets = (Path(str(files(package))) for package in ("vsfmo", "vsfmo.presets"))
    paths = [path for path in own.rglob("*") if path.suffix in (".py", ".npz") and path.stat().st_size]
    texts = (path.read_bytes().replace(b"\r\n", b"\n") for path in (*paths, *presets.glob("*.toml")))
    return hashlib.sha256(b"".join(sorted(hashlib.sha256(text).digest() for text in texts))).hexdigest()[:16]


def ability() -> tuple[str, bool]:
    """What a result depends on beside its inputs: the version, and whether this machine has the pose network."""
    return version(), pose_network() is not None
