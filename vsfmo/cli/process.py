"""Running a command line: signals, errors as one line, and the exit status."""

import os
import signal
import sys
from contextlib import suppress
from typing import NoReturn

import click
import vapoursynth as vs

from ..media.system.errors import DeliveryError, cause, notice
from ..nodes.host.memory import manage_cache_size
from .commands import vsfmo

_INTERRUPTED = 130
_STOPPING = [number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")]


def _interrupt(number: int, frame: object) -> NoReturn:
    for stopping in _STOPPING:
        signal.signal(stopping, signal.SIG_IGN)
    raise KeyboardInterrupt


def _say(problem: str, error: BaseException) -> None:
    notice("; ".join([problem, *getattr(error, "__notes__", ())]))


def run(words: list[str]) -> int:
    """The exit status."""
    try:
        # A file whose name starts with a dash is not an option.
        words = [
            os.path.join(os.curdir, word) if word.startswith("-") and "." in word and os.path.isfile(word) else word
            for word in words
        ]
        return int(vsfmo.main(words, "vsfmo", standalone_mode=False, windows_expand_args=False) or 0)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (KeyboardInterrupt, click.Abort) as error:
        _say("interrupted; the output was not written", error.__cause__ or error)
        return _INTERRUPTED
    except (DeliveryError, OSError) as error:
        _say(str(error), error)
    except vs.Error as error:
        _say(cause(str(error)), error)
    return 1


def main() -> NoReturn:
    for stopping in _STOPPING:
        # nohup asks for a job to outlive its terminal.
        if stopping.name != "SIGHUP" or signal.getsignal(stopping) != signal.SIG_IGN:
            signal.signal(stopping, _interrupt)
    manage_cache_size()
    status = run(sys.argv[1:])
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError):
            stream.flush()
    # An ordinary exit would wait for an indexing call or for frames that nobody wants any more.
    os._exit(status)
