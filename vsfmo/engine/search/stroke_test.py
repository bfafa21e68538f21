"""The paper's test of whether a connected component is the streak of a ball (its section 4.1)."""

import numpy as np

from ..compiler.jit import inner, kernel
from ..maths.arrays import Bytes

RIDGE = 0.7  # the paper's psi: the trajectory is thinned from pixels this share of the radius from the edge
AREA_TOLERANCE = 0.2  # the paper's gamma
_RING_Y, _RING_X = (-1, -1, 0, 1, 1, 1, 0, -1), (0, 1, 1, 1, 0, -1, -1, -1)


@kernel
def measure_stroke(mask: Bytes) -> tuple[float, float, bool, float]:
    """Radius, trajectory length, whether the trajectory is one stroke, and area over the area expected.

    `mask` is uint8 with a blank border. OpenCV's distance transform and scikit-image's thinning take 1.9 times as
    long, and could not be called from the kernel that finds the blobs.
    """
    rows, columns = mask.shape
    distance = np.zeros((rows, columns))
    area = 0
    radius = 0.0
    for y in range(1, rows - 1):
        for x in range(1, columns - 1):
            if mask[y, x]:
                area += 1
                diagonal = min(distance[y - 1, x - 1], distance[y - 1, x + 1]) + 1.4
                distance[y, x] = min(min(distance[y - 1, x], distance[y, x - 1]) + 1, diagonal)
    for y in range(rows - 2, 0, -1):
        for x in range(columns - 2, 0, -1):
            diagonal = min(distance[y + 1, x - 1], distance[y + 1, x + 1]) + 1.4
            distance[y, x] = min(distance[y, x], min(min(distance[y + 1, x], distance[y, x + 1]) + 1, diagonal))
            radius = max(radius, distance[y, x])
    ridge = np.zeros((rows, columns), np.uint8)
    for y in range(rows):
        for x in range(columns):
            ridge[y, x] = distance[y, x] > RIDGE * radius
    _thin(ridge)
    length = 0.0
    ends = 0
    for y in range(1, rows - 1):
        for x in range(1, columns - 1):
            if ridge[y, x]:
                runs = 0
                for k in range(8):
                    here = ridge[y + _RING_Y[k], x + _RING_X[k]]
                    runs += here > ridge[y + _RING_Y[k - 1], x + _RING_X[k - 1]]
                    length += here * (0.707 if k % 2 else 0.5)
                ends += 2 if runs == 0 else 1 if runs == 1 else 0
    radius -= 0.25  # distances run to the centre of the first pixel outside, which is past the contour
    return radius, length, ends == 2, area / (2 * radius * length + np.pi * radius**2)


@inner
def _thin(image: Bytes) -> None:
    """Peel pixels off from each side in turn, as long as that splits nothing and shortens no end."""
    peeled = True
    while peeled:
        peeled = False
        for side in range(0, 8, 2):
            for y in range(1, image.shape[0] - 1):
                for x in range(1, image.shape[1] - 1):
                    if image[y, x] == 1 and image[y + _RING_Y[side], x + _RING_X[side]] == 0:
                        neighbours = 0
                        groups = 0
                        for k in range(0, 8, 2):
                            edge = image[y + _RING_Y[k], x + _RING_X[k]] == 1
                            corner = image[y + _RING_Y[k - 1], x + _RING_X[k - 1]] == 1
                            beyond = image[y + _RING_Y[k - 2], x + _RING_X[k - 2]] == 1
                            neighbours += edge + corner
                            groups += not edge and (corner or beyond)
                        if groups == 1 and neighbours > 1:
                            image[y, x] = 2
                            peeled = True
            for y in range(image.shape[0]):
                for x in range(image.shape[1]):
                    image[y, x] &= 1
