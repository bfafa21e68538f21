"""Names of image sequences, such as shot.%04d.png."""

import re
from dataclasses import dataclass
from pathlib import Path

from .errors import DeliveryError

_PATTERN = re.compile(r"(.*)%(0\d)?d(.*\.(?:png|tiff?|dpx|exr|jpe?g|tga|bmp))", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True)
class Sequence:
    folder: Path
    before: str
    digits: int
    after: str

    @staticmethod
    def named(path: Path) -> "Sequence | None":
        match = _PATTERN.fullmatch(path.name)
        return Sequence(path.parent, match[1], int(match[2] or 1), match[3]) if match else None

    def file(self, number: int) -> Path:
        return self.folder / f"{self.before}{number:0{self.digits}}{self.after}"

    @property
    def pattern(self) -> str:
        """For FFmpeg, to which every other percent sign has to be doubled."""
        before, after = (
            text.replace("%", "%%") for text in (str(self.folder.resolve() / f"{self.before}0")[:-1], self.after)
        )
        return f"{before}%0{self.digits}d{after}"

    def numbers(self) -> list[int]:
        """Of the files that are there."""
        own = re.compile(rf"{re.escape(self.before)}([0-9]+){re.escape(self.after)}")
        matches = (own.fullmatch(path.name) for path in self.folder.iterdir()) if self.folder.is_dir() else ()
        return sorted(int(match[1]) for match in matches if match and self.file(int(match[1])).name == match[0])

    def span(self) -> range:
        numbers = self.numbers()
        if not numbers:
            raise DeliveryError(f"there is no file such as {self.file(1)}; check the name and the number of digits")
        if gap := next((n for n, number in enumerate(numbers, numbers[0]) if n != number), None):
            raise DeliveryError(f"{self.file(gap)} is missing from its sequence; restore it, or copy a neighbour")
        return range(numbers[0], numbers[-1] + 1)


def is_input(path: Path) -> bool:
    """Whether the name is of a file, or of a sequence that has any."""
    return path.is_file() or bool((sequence := Sequence.named(path)) and sequence.numbers())
