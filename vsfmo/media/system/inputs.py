"""Noticing that a source has changed under a job."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import DeliveryError

_WATCHED: dict[Path, tuple[int, int] | None] = {}


def _state(path: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        status = path.stat()
        return status.st_size, status.st_mtime_ns
    return None


def identity_of(path: Path) -> tuple[str, tuple[int, int] | None]:
    """It changes when the file does."""
    return str(path.resolve()), _state(path)


def changed_input() -> Path | None:
    return next((path for path, state in _WATCHED.items() if _state(path) != state), None)


def check_inputs() -> None:
    if path := changed_input():
        what = "has changed" if path.exists() else "was moved or deleted"
        raise DeliveryError(f"{path} {what} during the job, so nothing was written; run it again")


@contextmanager
def watching(path: Path) -> Iterator[None]:
    """A change is the cause of whatever fails meanwhile."""
    _WATCHED[path] = _state(path)
    try:
        yield
    except Exception:
        check_inputs()
        raise
    finally:
        _WATCHED.pop(path, None)
