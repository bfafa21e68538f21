"""Finding ffmpeg, and running child processes so that none outlives its job."""

import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import resource_tracker
from typing import IO, Any

import imageio_ffmpeg

from .errors import DeliveryError

_LOG_TAIL = 20_000  # bytes


def ffmpeg_paths() -> list[str]:
    """The one on PATH, and the one that imageio-ffmpeg ships."""
    found = [shutil.which("ffmpeg")]
    with suppress(RuntimeError):
        found.append(imageio_ffmpeg.get_ffmpeg_exe())
    if not any(found):
        raise DeliveryError("no ffmpeg was found; install it and put it on PATH")
    return list(dict.fromkeys(filter(None, found)))


@dataclass(frozen=True)
class Child:
    process: "subprocess.Popen[bytes]"
    log: IO[bytes]

    def report(self) -> str:
        """Wait for the end, and return the last of what it wrote to stderr."""
        self.process.wait()
        self.log.seek(max(self.log.seek(0, 2) - _LOG_TAIL, 0))
        return self.log.read().decode(errors="replace")


@contextmanager
def running(command: Sequence[str], **options: Any) -> Iterator[Child]:
    """stderr goes to a file, since an unread pipe would fill and stall the child. Ctrl-C reaches vsfmo alone."""
    with tempfile.TemporaryFile() as log:
        streams: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL} | options
        try:
            process = subprocess.Popen(command, stderr=log, start_new_session=True, **streams)
        except OSError as error:
            raise DeliveryError(f"cannot run {command[0]}: {error.strerror}") from error
        try:
            yield Child(process, log)
        finally:
            process.kill()
            process.wait()
            for pipe in (process.stdin, process.stdout):
                with suppress(OSError):
                    if pipe:
                        pipe.close()


@contextmanager
def deaf_children() -> Iterator[None]:
    """A terminal sends Ctrl-C to the workers too, and each would print a traceback. It is for the command alone.

    Threads that start in the block inherit the mask, and so do the processes that those start, also later.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    # Starting this helper clears the mask.
    resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
