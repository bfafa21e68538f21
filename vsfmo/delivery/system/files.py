"""Output files that appear whole or not at all, and never replace what they should not."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import DeliveryError


def check_output(path: Path, inputs: Iterable[Path | None] = (), *, overwrite: bool) -> None:
    for source in inputs:
        if source is not None and os.path.exists(source) and path.exists() and path.samefile(source):
            raise DeliveryError(f"{path} is an input of this job and is never overwritten; choose another output")
    if path.exists() and not path.is_file():
        raise DeliveryError(f"{path} is not a regular file; give the name of a file to write")
    if path.exists() and not overwrite:
        raise DeliveryError(f"{path} exists; add --overwrite to replace it")
    if not path.resolve().parent.is_dir():
        raise DeliveryError(f"the folder {path.parent} does not exist; create it or choose another output")


@contextmanager
def writing(path: Path, *, overwrite: bool) -> Iterator[Path]:
    """A temporary name beside `path`, which becomes `path` if the block succeeds and is deleted if it does not."""
    target = path.resolve()
    temporary = target.with_name(f".vsfmo-{secrets.token_hex(6)}.part")
    try:
        temporary.touch(exist_ok=False)
        yield temporary
        # A long job leaves time for the file to appear.
        check_output(path, overwrite=overwrite)
        temporary.replace(target)
    except OSError as error:
        raise DeliveryError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()
