"""Processes that compile kernels for another. numba compiles under one lock, so threads would not help.

`multiprocessing` would run the user's script again in each, and in a previewer it would start the previewer.
"""

import gc
import os
import pickle
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from . import cache
from .targets import own_target

_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


def interpreter() -> str:
    """In a host that embeds Python, `sys.executable` can be the host."""
    if Path(sys.executable or "").name.lower().startswith("python"):
        return sys.executable
    places = (Path(sys.prefix, name) for name in ("bin/python3", "Scripts/python.exe", "python.exe"))
    return str(next((place for place in places if place.exists()), "python3"))


class Worker:
    """It ends with its parent, however that ends, and Ctrl-C does not reach it."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [interpreter(), "-c", _PROGRAM, *map(os.path.abspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def compile(self, kernel: Any, signature: tuple[Any, ...]) -> bool:
        """Have a kernel put into the cache. False if the worker is of no more use."""
        asking = self._process.stdin
        answering = self._process.stdout
        function = kernel.py_func
        assert asking and answering
        try:
            pickle.dump((function.__module__, function.__name__, signature), asking)
            asking.flush()
            file, code = pickle.load(answering)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            return False
        entry = cache.entry_of(function, signature)
        if file != entry.file(own_target()) or code is None:
            return False
        if cache.read(entry) is None:
            cache.write(entry, code)
        return True

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()


def serve() -> None:
    """A worker's own side."""
    # The compiler makes millions of small objects, and looking for cycles among them would take a sixth of the time.
    gc.set_threshold(200_000, 20, 100)
    answers = sys.stdout.buffer
    sys.stdout = sys.stderr
    wanted: queue.Queue[Any] = queue.Queue()
    source = os.fdopen(os.dup(0), "rb")

    def listen() -> None:
        try:
            while True:
                wanted.put(pickle.load(source))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        module, name, signature = wanted.get()
        kernel = getattr(import_module(module), name)
        kernel.compile(signature)
        entry = cache.entry_of(kernel.py_func, signature)
        pickle.dump((entry.file(own_target()), cache.read(entry)), answers)
        answers.flush()
