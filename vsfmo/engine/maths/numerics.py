"""What NumPy has, for kernels.

numba's own versions take seconds each to compile, and a kernel with one of them imports SciPy when it is loaded.
"""

from typing import Any

import numpy as np

from ..compiler.jit import inner, kernel
from .arrays import Array, Doubles, Integers, Points, Singles

_ROOT_OF_HALF = int(np.float32(0.5**0.5).view(np.int32))  # its bits


@inner
def size(z: complex) -> float:
    """`abs`, without its slow guard against overflow."""
    return np.sqrt(z.real * z.real + z.imag * z.imag)


@inner
def clamped(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@inner
def logarithm(value: float | np.floating[Any]) -> Any:
    """Of a positive value, to single precision. Unlike the C library's, it runs on whole vectors."""
    f32 = np.float32
    bits = np.float32(value).view(np.int32)
    power = np.int32(bits - _ROOT_OF_HALF) >> np.int32(23)
    rest = np.int32(bits - (power << 23)).view(np.float32)
    z = (rest - f32(1)) / (rest + f32(1))
    return f32(power) * f32(np.log(2)) + z * (f32(2) + z * z * (f32(2 / 3) + z * z * (f32(2 / 5) + z * z * f32(2 / 7))))


@inner
def triple(values: Doubles) -> tuple[float, float, float]:
    return float(values[0]), float(values[1]), float(values[2])


@inner
def put_triple(values: Array, own: tuple[float, float, float]) -> None:
    values[0], values[1], values[2] = own


@inner
def distance(first: tuple[float, float, float], second: tuple[float, float, float]) -> float:
    return np.sqrt((first[0] - second[0]) ** 2 + (first[1] - second[1]) ** 2 + (first[2] - second[2]) ** 2)


@inner
def gap_between(first: Singles, i: int, second: Singles, j: int) -> float:
    """The distance between two rows of colours."""
    a, b, c = first[i, 0] - second[j, 0], first[i, 1] - second[j, 1], first[i, 2] - second[j, 2]
    return np.sqrt(a * a + b * b + c * c)


@inner
def bounds(points: Points) -> tuple[float, float, float, float]:
    """Left, top, right and bottom."""
    left, top, right, bottom = np.inf, np.inf, -np.inf, -np.inf
    for point in points:
        left, top = min(left, point.real), min(top, point.imag)
        right, bottom = max(right, point.real), max(bottom, point.imag)
    return left, top, right, bottom


@inner
def interpolated(times: Doubles, values: Array, time: float) -> Any:
    """`np.interp` at one time."""
    below, above = 0, len(times) - 1
    if not times[below] < time < times[above]:
        return values[above if time >= times[above] else below]
    while above - below > 1:
        middle = (below + above) >> 1
        below, above = (middle, above) if times[middle] <= time else (below, middle)
    return values[below] + (values[above] - values[below]) * ((time - times[below]) / (times[above] - times[below]))


@kernel
def quantile(values: Array, share: float) -> float:
    """Of at least one value, by Hoare's selection."""
    own = np.empty(values.size)
    for i, value in enumerate(values.flat):
        own[i] = value
    place = share * (len(own) - 1)
    rank = int(place)
    low, high = 0, len(own) - 1
    while low < high:
        pivot = own[rank]
        i, j = low, high
        while i <= j:
            while own[i] < pivot:
                i += 1
            while pivot < own[j]:
                j -= 1
            if i <= j:
                own[i], own[j] = own[j], own[i]
                i, j = i + 1, j - 1
        low, high = i if j < rank else low, j if rank < i else high
    following = np.inf
    for value in own[rank + 1 :]:
        following = min(following, value)
    return float(own[rank] + (place - rank) * (following - own[rank]) if place > rank else own[rank])


@inner
def median(values: Array) -> float:
    return quantile(values, 0.5)


@inner
def joined(first: Array, second: Array) -> Array:
    """The rows of both."""
    out = np.empty((len(first) + len(second),) + first.shape[1:], first.dtype)  # noqa: RUF005
    flat = out.ravel()
    early, late = first.ravel(), second.ravel()
    for i in range(len(early)):
        flat[i] = early[i]
    for i in range(len(late)):
        flat[len(early) + i] = late[i]
    return out


@inner
def chosen(rows: Array, mask: Array) -> Array:
    """`rows[mask]`."""
    out = rows.copy()
    width = rows.size // max(len(rows), 1)
    count = 0
    flat = out.ravel()
    for i in range(len(rows)):
        if mask[i]:
            for k in range(width):
                flat[count * width + k] = flat[i * width + k]
            count += 1
    return out[:count]


@inner
def total(values: Array) -> float:
    summed = 0.0
    for value in values.flat:
        summed += value
    return summed


@inner
def largest(values: Array) -> float:
    most = -np.inf
    for value in values.flat:
        most = max(most, value)
    return most


@inner
def place_of_largest(values: Array) -> int:
    """The first such."""
    best = 0
    for index, value in enumerate(values):
        best = index if value > values[best] else best
    return best


@inner
def is_among(wanted: int, values: Integers) -> bool:
    found = False
    for value in values:
        found |= value == wanted
    return found


@inner
def invert(matrix: Doubles) -> None:
    """Gauss-Jordan in place, for a positive definite matrix."""
    for pivot in range(len(matrix)):
        scale = 1 / max(matrix[pivot, pivot], 1e-12)
        matrix[pivot, pivot] = 1.0
        for column in range(len(matrix)):
            matrix[pivot, column] *= scale
        for row in range(len(matrix)):
            if row != pivot:
                factor = matrix[row, pivot]
                matrix[row, pivot] = 0.0
                for column in range(len(matrix)):
                    matrix[row, column] -= factor * matrix[pivot, column]
