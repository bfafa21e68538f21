"""Output files that appear whole or not at all, and never replace what they should not."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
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


def _hidden_beside(path: Path, suffix: str) -> Path:
    return path.resolve().with_name(f".vsfmo-{secrets.token_hex(6)}{suffix}")


def deliver(temporary: Path, path: Path, *, overwrite: bool) -> None:
    """Give finished work its name. If that has been taken since, or an editor holds the file open, it gets another."""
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
    temporary = _hidden_beside(path, ".part")
    try:
        temporary.touch(exist_ok=False)
        yield temporary
        deliver(temporary, path, overwrite=overwrite)
    except OSError as error:
        raise DeliveryError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()


@contextmanager
def workspace(path: Path, folder: Path | None = None) -> Iterator[Path]:
    """A temporary folder beside `path`, where there is room for what goes into it.

    A job that can be resumed names its `folder`, so that what a crash has left there is cleared away.
    """
    folder = folder or _hidden_beside(path, ".work")
    try:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        yield folder
    except OSError as error:
        raise DeliveryError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        shutil.rmtree(folder, ignore_errors=True)
