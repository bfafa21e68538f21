"""The hidden files beside an output, and the locks that tell whether their owner is alive.

The system lets go of a lock when its process ends, in whatever way.
"""

import hashlib
import secrets
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .errors import DeliveryError


def hidden_beside(output: Path, suffix: str) -> Path:
    """The same in every run."""
    output = output.resolve()
    return output.with_name(f".vsfmo-{hashlib.sha256(output.name.encode(errors='replace')).hexdigest()[:12]}{suffix}")


def _remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()


@contextmanager
def _locked(path: Path) -> Iterator[bool | None]:
    """False if another process holds the lock, and None on storage that has no locks."""
    from filelock import FileLock, Timeout

    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(path, blocking=False))
            held: bool | None = True
        except Timeout:
            held = False
        except (OSError, NotImplementedError):
            held = None
        if held is not False:
            # While it is still held, so that the file that goes is not the next owner's.
            stack.callback(_remove, path)
        yield held


@contextmanager
def claimed(output: Path, *, alone: bool = True) -> Iterator[None]:
    """Be the only job on an output, or fail at once if that has to be. Success makes earlier jobs' parts useless."""
    with _locked(hidden_beside(output, ".lock")) as held:
        if held is False and alone:
            raise DeliveryError(f"another job is writing {output}; wait for it, stop it, or choose another output")
        yield
        if held:
            _remove(hidden_beside(output, ".job"))


@contextmanager
def temporary_beside(output: Path, suffix: str) -> Iterator[Path]:
    """A new name, whose file or folder is removed at the end. So is what killed jobs have left of this output."""
    stem = hidden_beside(output, "")
    for lock in stem.parent.glob(f"{stem.name}-*.lock"):
        with _locked(lock) as held:
            if held:
                _remove(lock.with_suffix(""))
    path = stem.with_name(f"{stem.name}-{secrets.token_hex(4)}{suffix}")
    with _locked(path.with_name(f"{path.name}.lock")):
        try:
            yield path
        finally:
            _remove(path)
