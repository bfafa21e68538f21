"""Opening a user's text file, however it was saved."""

from pathlib import Path
from typing import TextIO

from charset_normalizer import from_bytes

_SAMPLE = 1 << 20  # bytes
# What editors and spreadsheets write. Among all encodings, a short file of numbers would fit many that nobody uses.
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "cp1251", "cp932"]


def opened_text(path: Path) -> TextIO:
    with path.open("rb") as file:
        guess = from_bytes(file.read(_SAMPLE), cp_isolation=_ENCODINGS, threshold=1).best()
    return path.open(encoding=guess.encoding if guess else "utf_8", errors="replace")
