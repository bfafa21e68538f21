"""Taking streaks out of a frame.

Where the neighbours agree with the frame all around a streak, they are pasted in. Else a player is moving there, and
the place is mended.
"""

import numpy as np

from ..compiler.jit import inner, kernel
from ..formation.blur import expose
from ..formation.matte import matte_of_size
from ..maths.arrays import Flags, Points, Singles
from ..maths.network import Network
from ..maths.numerics import chosen, joined, size
from ..objects.fast_object import PATH_POINTS
from ..objects.records import ObjectRecord, Objects, ObjectTable, sweep_of, texels_of
from ..pixels.painting import write_light
from ..pixels.picture import centres_near, is_near
from ..pixels.samples import Form, Planes, lit, read_planes
from ..scene.frame_window import FrameWindow, nearest_others
from ..scene.plate import read_plate
from .followed import with_followed
from .footprints import footprint
from .mending import Guesses, guesses, mixed, no_guesses
from .pasting import AGREES, DIFFERS, Patch, paste

_RING = 4.0  # pixels
_HALO = 1.5  # pixels beyond a fitted streak that sharpening and coarse chroma reach


@kernel
def erase(source: Planes, target: Planes, objects: Objects, frames: FrameWindow, network: Network) -> None:
    """Write the background over each streak of `source` into `target`."""
    groups = _overlapping(objects.records)
    for group in groups:
        patch = patch_of(source, Objects(chosen(objects.records, group), objects.texels))
        if len(chosen(patch.points, patch.cover)):
            light, found = background(source, patch, frames)
            light = mixed(found, patch.points, network) if len(found.calm) else light
            for i in range(len(light)):
                for c in range(3):
                    light[i, c] = patch.image[i, c] + patch.cover[i] * (light[i, c] - patch.image[i, c])
            write_light(target, chosen(patch.points, patch.cover), chosen(light, patch.cover))


@inner
def _overlapping(found: ObjectTable) -> Flags:
    """A row for each group of streaks that touch each other, which says who is in it."""
    groups = np.zeros((len(found), len(found)), np.bool_)
    used = np.full(len(found), True)
    for index in range(len(found)):
        groups[index, index] = True
        for group in range(index):
            for other in range(index):
                if used[group] and groups[group, other] and _touch(found[index], found[other]):
                    used[group] = False
                    for k in range(index):
                        groups[index, k] |= groups[group, k]
    return chosen(groups, used)


@inner
def _touch(a: ObjectRecord, b: ObjectRecord) -> bool:
    spacing = (size(a["points"][-1] - a["points"][0]) + size(b["points"][-1] - b["points"][0])) / 8
    nearest = np.inf
    for j in range(PATH_POINTS):
        for k in range(PATH_POINTS):
            nearest = min(nearest, size(a["points"][j] - b["points"][k]))
    return bool(nearest < 1.2 * (footprint(a).radius + footprint(b).radius) + spacing + 4 * _RING)


@inner
def _pixels(form: Form, group: ObjectTable) -> Points:
    """Those of the footprints and of a ring around them, each once."""
    points = np.empty(0, np.complex128)
    for one in group:
        outline = footprint(one)
        reach = outline.radius + 2 + _RING + outline.radius / 8
        beyond = np.empty(len(points), np.bool_)
        for i, point in enumerate(points):
            beyond[i] = not is_near(point.real, point.imag, outline.path, reach)
        points = joined(chosen(points, beyond), centres_near(form, outline.path, reach, 1))
    return points


@kernel
def patch_of(source: Planes, group: Objects) -> Patch:
    """Of streaks that touch each other."""
    points = _pixels(source.form, group.records)
    radius = np.inf
    reach = 0.0
    quality = np.inf
    image = read_planes(source, points)
    color = np.zeros((len(points), 3), np.float32)
    maps = np.zeros((5, len(points)), np.float32)
    cover, ring, beside, alpha, slope = maps[0], maps[1], maps[2], maps[3], maps[4]
    for one in group.records:
        outline = footprint(one)
        sweep = sweep_of(one, 0.0)
        halo = 1.1 * one["radius"] * one["extent"] + one["softness"] + _HALO
        radius = min(radius, one["radius"])
        reach = max(reach, outline.radius)
        quality = min(quality, one["quality"])
        for grow, share in ((2.0, 1 / 3), (0.5, 2 / 3), (-1.0, 1.0)):
            for i, value in enumerate(matte_of_size(points, outline, outline.radius + grow, 0.1)):
                cover[i] = max(cover[i], share * (value > 0))
        # Only an object that is not round needs its surface for its matte.
        texels = texels_of(one, group.texels) if one["extent"] > 1 else group.texels[:0]
        own, foreground = expose(points, sweep, lit(source.form, one["color"]), one, texels)
        for i, value in enumerate(matte_of_size(points, sweep, halo, 0.1)):
            alpha[i] += own[i]
            beside[i] += value
            for c in range(3):
                color[i, c] += foreground[i, c]
    for i in range(len(points)):
        ring[i] = cover[i] == 0
        beside[i] = beside[i] == 0
        alpha[i] = min(alpha[i], 1)
        slope[i] = 0.5 / np.sqrt(max((image[i, 0] + image[i, 1] + image[i, 2]) / 3, 0.02))
    return Patch(points, image, slope, cover, ring, beside, alpha, color, radius, reach, min(4 * (1 - quality), 1.0))


@kernel
def background(source: Planes, patch: Patch, frames: FrameWindow) -> tuple[Singles, Guesses]:
    """What the neighbours show; and guesses, unless that is good enough."""
    plate = read_plate(frames, nearest_others(frames, 0), patch.points)
    disturbed = 0.0
    still = followed = paste(plate, patch)
    for i in range(len(patch.points)):
        disturbed = disturbed if patch.ring[i] else max(disturbed, still.disturbed[i])
    if disturbed < AGREES:
        return still.light, no_guesses()
    if disturbed > DIFFERS and len(plate.samples):
        followed = paste(with_followed(plate, source, patch, frames), patch)
    return still.light, guesses(patch, source.form["aspect"], still, followed)
