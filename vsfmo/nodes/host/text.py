"""Opening a user's text file, however it was saved."""

from pathlib import Path
from typing import TextIO

from charset_normalizer import from_bytes

_SAMPLE = 1 << 20  # bytes
# What editors and spreadsheets write. Among all encodings, a short file of numbers would fit many that nobody uses.
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "cp1251", "cp932"]


def opened_text(path: Path) -> TextIO:
    with path.open("rb") as file:
        fitting = from_bytes(file.read(_SAMPLE), cp_isolation=_ENCODINGS, threshold=1)
    # Letters of several bytes are never valid UTF-8 by chance, however odd its words look.
    guess = max(fitting, key=lambda one: one.encoding == "utf_8" and one.multi_byte_usage > 0, default=None)
    return path.open(encoding=guess.encoding if guess else "utf_8", errors="replace")
