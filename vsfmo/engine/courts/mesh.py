"""Looking through a fence. Its wires repeat, so they are a few sharp peaks of the picture's spectrum."""

from functools import reduce

import cv2
import numpy as np

from ..maths.arrays import Array

_PATCH = 192  # pixels a side of the parts that tell whether there is a fence
_WIDEST = 48  # pixels from wire to wire
_PEAK, _AMPLITUDE = 12.0, 0.6  # times the spectrum around it, and codes, of the peak that a fence makes
_STROKE = 12  # pixels each way


def without_mesh(rgb: Array) -> Array:
    """The very same picture, unless a fence covers most of it. Then it is grey."""
    luma = cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY)
    rows, columns = luma.shape
    if min(rows, columns) < _PATCH:
        return rgb
    corners = np.outer([0.25, 0.5, 0.75], [rows - _PATCH, columns - _PATCH]).astype(int)
    if not all(_has_mesh(luma[top : top + _PATCH, left : left + _PATCH]) for top, left in corners):
        return rgb
    image = luma.astype(np.float32)
    spectrum = np.fft.fftshift(np.fft.fft2(image))
    size = np.abs(spectrum) / luma.size
    peaks = _is_fine(luma.shape) & (size > _AMPLITUDE / 2) & (size > _PEAK / 3 * _around(size, 12))
    mesh = np.fft.ifft2(np.fft.ifftshift(spectrum * cv2.dilate(peaks.view(np.uint8), np.ones((7, 7))))).real
    # The wires are the darker or the brighter minority. They are painted over from the pixels between them.
    between = (mesh * np.sign(np.mean(mesh**3)) < 0).astype(np.float32)
    seen, weight = (cv2.GaussianBlur(own, (0, 0), 2.0) for own in (image * between, between))
    image = np.where(between, image, seen / (weight + 1e-6))
    weight = between + np.float32(0.1)
    along = (cv2.filter2D(image * weight, -1, one) / cv2.filter2D(weight, -1, one) for one in _strokes())
    return np.asarray(cv2.cvtColor(cv2.convertScaleAbs(reduce(np.maximum, along)), cv2.COLOR_GRAY2RGB))


def _strokes() -> Array:
    """Short lines in all directions. The brightest mean along one of them joins a painted line across the wires."""
    offsets = np.arange(-_STROKE, _STROKE + 1)
    turned = (offsets + 1j * offsets[:, None]) * np.exp(1j * np.pi * np.arange(16) / 16)[:, None, None]
    return np.asarray(np.exp(-2 * (turned.real / _STROKE) ** 2 - 1.5 * turned.imag**2), np.float32)


def _has_mesh(patch: Array) -> bool:
    window = cv2.createHanningWindow(patch.shape, cv2.CV_32F)
    size = np.abs(np.fft.fftshift(np.fft.fft2((patch - np.float32(patch.mean())) * window))) / window.sum()
    return bool((_is_fine(patch.shape) & (size > _AMPLITUDE) & (size > _PEAK * _around(size, 4))).any())


def _around(size: Array, sigma: float) -> Array:
    """Means of logarithms, which a peak hardly raises. A court's level lines make a ridge, which does raise them."""
    across, down = (cv2.GaussianBlur(np.log(size + 1e-3), (0, 0), x, sigmaY=y) for x, y in ((sigma, 0.1), (0.1, sigma)))
    return np.asarray(np.exp(np.maximum(across, down)))


def _is_fine(shape: tuple[int, ...]) -> Array:
    down, across = (np.fft.fftshift(np.fft.fftfreq(side)) for side in shape)
    return np.asarray(np.hypot(down[:, None], across) > 1 / _WIDEST)
