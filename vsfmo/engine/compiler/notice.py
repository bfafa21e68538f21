"""Telling the user, once, why the first run is slow."""

import sys
from contextlib import suppress
from functools import cache

NOTICE = "vsfmo: compiling for this machine; later runs start at once"


@cache
def announce() -> None:
    """A host may have no stderr, and a terminal may be gone."""
    with suppress(OSError, ValueError):
        if sys.stderr is not None:
            print(NOTICE, file=sys.stderr, flush=True)
