"""Four-sided patches of one colour. A small table or a plain floor has no edge long enough to be found as a line."""

import cv2
import numpy as np

from ..maths.arrays import Array, Points

_FLAT = 7  # codes by which a pixel's neighbours differ at most, inside a patch
_SEEDS, _SMALLEST = 24, 2e-4  # even areas whose colours are tried, and their least share of the picture
_ALIKE = 16  # codes
_BRIDGED = 3, 9  # pixels: across a painted line, and across a net
_FILLED = 0.7  # share of its box that a patch covers


def patch_boxes(image: Array) -> Points:
    """(n, 4) corners in turn. Each box is there twice, since either pair of its sides may run along the court."""
    small = cv2.pyrDown(image)
    changes = np.maximum.reduce(cv2.split(cv2.morphologyEx(small, cv2.MORPH_GRADIENT, np.ones((3, 3)))))
    _, labels, stats, _ = cv2.connectedComponentsWithStats((changes < _FLAT).view(np.uint8), connectivity=4)
    tried: list[Array] = []
    boxes = []
    for label in np.argsort(-stats[1:, 4], kind="stable") + 1:
        if len(tried) == _SEEDS or stats[label, 4] < _SMALLEST * labels.size:
            break
        left, top, width, height, _ = stats[label]
        own = np.s_[top : top + height, left : left + width]
        colour = np.array(cv2.mean(small[own], (labels[own] == label).view(np.uint8))[:3])
        if all(abs(colour - other).max() > _ALIKE / 2 for other in tried):
            tried.append(colour)
            boxes += _boxes_in(cv2.inRange(small, colour - _ALIKE, colour + _ALIKE))
    found = 2 * np.reshape(np.array(boxes, complex), (-1, 4))
    return np.concatenate([found, np.roll(found, 1, axis=1)])


def _boxes_in(mask: Array) -> list[Points]:
    # Its rim has a mixed colour.
    mask = cv2.dilate(cv2.morphologyEx(mask, cv2.MORPH_OPEN, np.ones((2, 2))), np.ones((3, 3)))
    boxes = []
    for gap in _BRIDGED:
        closed = cv2.morphologyEx(mask, cv2.MORPH_CLOSE, np.ones((gap, gap)))
        for outline in cv2.findContours(closed, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
            area = cv2.contourArea(outline)
            if area > 3 * _SMALLEST * mask.size and len(hull := cv2.convexHull(outline)) >= 4:
                corners = cv2.approxPolyN(hull.astype(np.float32), 4).reshape(-1, 2)
                if len(corners) == 4 and area > _FILLED * cv2.contourArea(corners):
                    boxes.append(corners @ [1, 1j])
    return boxes
