"""Output files that appear whole or not at all, and never replace what they should not."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from .errors import DeliveryError
from .hidden import temporary_beside
from .inputs import check_inputs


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


def deliver(temporary: Path, path: Path, *, overwrite: bool) -> None:
    """Give finished work its name. If that has been taken since, or an editor holds the file open, it gets another."""
    check_inputs()
    try:
        check_output(path, overwrite=overwrite)
        temporary.replace(path.resolve())
    except (DeliveryError, PermissionError) as error:
        names = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
        spare = next(name for name in names if not os.path.lexists(name))
        temporary.rename(spare)
        problem = error if isinstance(error, DeliveryError) else f"{path} cannot be replaced, and may be open elsewhere"
        raise DeliveryError(f"{problem}. The result is kept as {spare}") from error


@contextmanager
def writing(path: Path, *, overwrite: bool) -> Iterator[Path]:
    """A temporary name beside `path`, which becomes `path` if the block succeeds and is deleted if it does not."""
    with _hidden(path, ".part") as temporary:
        temporary.touch(exist_ok=False)
        yield temporary
        deliver(temporary, path, overwrite=overwrite)


@contextmanager
def workspace(path: Path) -> Iterator[Path]:
    """A temporary folder beside `path`, where there is room for what goes into it."""
    with _hidden(path, ".work") as folder:
        folder.mkdir()
        yield folder


@contextmanager
def _hidden(path: Path, suffix: str) -> Iterator[Path]:
    try:
        with temporary_beside(path, suffix) as temporary:
            yield temporary
    except OSError as error:
        raise DeliveryError(f"cannot write {path}: {error.strerror or error}") from error
