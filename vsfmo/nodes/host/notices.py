"""Warnings from a filter, each of which a user needs only once."""

import sys
from contextlib import suppress


def warn(message: str) -> None:
    """A host may have no stderr, and a terminal may be gone."""
    with suppress(OSError, ValueError):
        if sys.stderr is not None:
            print(f"vsfmo: warning: {message}", file=sys.stderr, flush=True)


class Once:
    """One warning of one graph. No frame depends on it."""

    def __init__(self, about: str = "") -> None:
        self._due = [True]
        self._about = about
        self.said: str | None = None

    def warn(self, message: str) -> None:
        with suppress(IndexError):
            self._due.pop()
            self.said = message
            warn(self._about + message)

    def withdraw(self) -> None:
        """It has turned out to be needless."""
        self._due.clear()
