"""How stored sample values relate to colour and to linear light."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from ..maths.arrays import Array, frozen

type Family = Literal["gray", "rgb", "yuv"]
type Color = tuple[float, float, float]

# Code points of ITU-T H.273, which are also VapourSynth's.
MATRIX_709, MATRIX_601, MATRIX_YCGCO, MATRIX_2020 = 1, 6, 8, 9
TRANSFER_LINEAR, TRANSFER_PQ, TRANSFER_HLG = 8, 16, 18
PRIMARIES_2020 = 9
LUMA_WEIGHTS = {
    1: (0.2126, 0.0722),
    4: (0.30, 0.11),
    5: (0.299, 0.114),
    6: (0.299, 0.114),
    7: (0.212, 0.087),
    9: (0.2627, 0.0593),
    10: (0.2627, 0.0593),
}
MATRICES = {*LUMA_WEIGHTS, MATRIX_YCGCO}

# The curve is tabled past black and white, so that any stored value comes back from linear light unchanged.
SIGNALS = frozen(np.linspace(-0.5, 1.5, 2049))
_PQ_WHITE_NITS, _HLG_WHITE_SIGNAL = 203.0, 0.75  # graphics white in ITU-R BT.2408
_709_TO_2020 = np.array([[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.0880, 0.8956]])


@dataclass(frozen=True, eq=False)
class Encoding:
    """Three forms of a colour: codes (as stored), signal (R'G'B' from 0 to 1) and light (linear, white is 1)."""

    family: Family
    to_signal: Array  # (3, 4): codes and a constant 1 to signal
    to_codes: Array  # (3, 4): signal and a constant 1 to codes
    curve: Array  # the light at each of SIGNALS
    top: float  # the largest code; infinite for float samples
    transfer: int
    wide_gamut: bool

    @property
    def high_dynamic_range(self) -> bool:
        return self.transfer in (TRANSFER_PQ, TRANSFER_HLG)

    def light(self, signal: Array | Color) -> Array:
        return np.interp(signal, SIGNALS, self.curve)

    def signal(self, light: Array) -> Array:
        return np.interp(light, self.curve, SIGNALS)

    def codes(self, signal: Array) -> Array:
        return signal @ self.to_codes[:, :3].T + self.to_codes[:, 3]

    def graphics_signal(self, color: Array | Color) -> Array:
        """The signal that shows an sRGB colour in this clip: same hue, white at graphics white."""
        if not (self.high_dynamic_range or self.wide_gamut):
            return np.array(color)
        light = _standard_light(np.array(color))
        return self.signal(light @ _709_TO_2020.T if self.wide_gamut else light)


def _standard_light(signal: Array) -> Array:
    """The sRGB curve. It lies between a camera's BT.709 curve and a display's, and its toe can be inverted."""
    return np.where(signal <= 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)


def _pq_light(signal: Array) -> Array:
    power = np.minimum(signal, 1.0) ** (1 / 78.84375)
    nits = 10000 * (np.maximum(power - 0.8359375, 0) / (18.8515625 - 18.6875 * power)) ** (1 / 0.1593017578125)
    return nits * np.maximum(signal, 1.0) / _PQ_WHITE_NITS


def _hlg_light(signal: Array) -> Array:
    def scene(value: Array) -> Array:
        return np.where(value <= 0.5, value**2 / 3, (np.exp((value - 0.55991073) / 0.17883277) + 0.28466892) / 12)

    return scene(signal) / scene(np.array(_HLG_WHITE_SIGNAL))


def _signal_to_ycbcr(matrix: int) -> Array:
    if matrix == MATRIX_YCGCO:
        return np.array([[0.25, 0.5, 0.25], [-0.25, 0.5, -0.25], [0.5, 0.0, -0.5]])
    red, blue = LUMA_WEIGHTS[matrix]
    luma = np.array([red, 1 - red - blue, blue])
    return np.array([luma, ([0, 0, 1] - luma) / (2 - 2 * blue), ([1, 0, 0] - luma) / (2 - 2 * red)])


def guess_matrix(width: int, height: int) -> int:
    """What players assume of untagged video: BT.601 for standard definition, BT.709 above it."""
    return MATRIX_601 if width <= 1024 and height <= 576 else MATRIX_709


@cache
def encoding(
    family: Family,
    bits: int | None,
    *,
    full_range: bool = False,
    matrix: int = MATRIX_709,
    transfer: int = 1,
    wide_gamut: bool = False,
) -> Encoding:
    """The encoding of integer samples with `bits` bits, or of float samples when `bits` is None."""
    if bits is None:
        luma = 1.0
        chroma = 1.0
        black = 0.0
        neutral = 0.0
    elif full_range:
        luma = 2**bits - 1
        chroma = 2**bits - 1
        black = 0
        neutral = 2 ** (bits - 1)
    else:
        luma, chroma, black, neutral = (value << (bits - 8) for value in (219, 224, 16, 128))
    if family == "rgb":
        mix = np.eye(3) * luma
        offset = np.full(3, black, float)
    else:
        mix = _signal_to_ycbcr(matrix) * [[luma], [chroma], [chroma]]
        offset = np.array([black, neutral, neutral])
    unmix = np.linalg.inv(mix)
    if family == "gray":
        unmix[:, 1:] = 0
    curves: dict[int, Callable[[Array], Array]] = {
        TRANSFER_LINEAR: np.asarray,
        TRANSFER_PQ: _pq_light,
        TRANSFER_HLG: _hlg_light,
    }
    return Encoding(
        family=family,
        to_signal=frozen(np.column_stack([unmix, -unmix @ offset])),
        to_codes=frozen(np.column_stack([mix, offset])),
        curve=frozen(np.sign(SIGNALS) * curves.get(transfer, _standard_light)(np.abs(SIGNALS))),
        top=np.inf if bits is None else 2.0**bits - 1,
        transfer=transfer,
        wide_gamut=wide_gamut,
    )
