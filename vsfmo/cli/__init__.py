"""The `vsfmo` command: a shell over the functions in jobs/.

In: a command line. Out: a call, its one message if it fails, and an exit status. Read commands.py first.
"""

from .process import main, run

__all__ = ["main", "run"]
