"""Making it cheap for VapourSynth's threads to call Python."""

import ctypes
import threading

_own = threading.local()


def keep_thread_state() -> None:
    """Have the interpreter keep its state for this thread after the callback that is running.

    It would make and free one for every callback, with a memory map: 90 microseconds under the interpreter lock.
    """
    if not hasattr(_own, "kept"):
        _own.kept = True
        # The state lasts until each such call is matched by a release.
        ctypes.pythonapi.PyGILState_Ensure()
