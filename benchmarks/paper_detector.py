"""The detector exactly as the paper has it (4.1): one threshold, and the shape test as a gate.

Detect replaces the threshold by each blob's own and the gate by a score. This is the baseline that it is measured from.
"""

import cv2
import numpy as np

from vsfmo.engine.maths.arrays import Array
from vsfmo.engine.search import boxes as b
from vsfmo.engine.search.candidates import place_boxes
from vsfmo.engine.search.difference import Comparison
from vsfmo.engine.search.stroke_test import AREA_TOLERANCE, measure_stroke

_THRESHOLD = 16  # codes, summed over the planes
_MIN_AREA = 6  # thumbnail pixels; a smaller component has no shape to test


def detect_triple(triple: Comparison) -> Array:
    """CANDIDATE rows for the components of equation (2) that are one stroke with the area of a swept disc."""

    def differs(first: Array, second: Array) -> Array:
        return np.abs(first.astype(np.int16) - second).sum(axis=0) > _THRESHOLD

    before, after = triple.near
    delta = differs(triple.current, before) & differs(triple.current, after) & ~differs(before, after)
    count, labels, boxes, centres = cv2.connectedComponentsWithStats(delta.view(np.uint8))
    found = []
    for label in (label for label in range(1, count) if boxes[label, cv2.CC_STAT_AREA] >= _MIN_AREA):
        left, top, width, height, _ = boxes[label]
        mask = np.pad(labels[top : top + height, left : left + width] == label, 1).view(np.uint8)
        radius, length, single, area_ratio = measure_stroke(mask)
        if single and abs(area_ratio - 1) < AREA_TOLERANCE:
            moments = cv2.moments(mask)
            blob = np.zeros(b.COLUMNS)
            angle = 0.5 * np.arctan2(2 * moments["mu11"], moments["mu20"] - moments["mu02"])
            blob[[b.X, b.Y, b.ANGLE, b.LENGTH, b.RADIUS]] = (*centres[label], angle, length, radius)
            found.append(blob)
    return place_boxes(np.array(found).reshape(-1, b.COLUMNS), 1.0)
