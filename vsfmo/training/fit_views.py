"""Training a candidate network on its views."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from ..engine.maths.arrays import Array
from ..engine.search.patches import AFTER, BEFORE, FAR_AFTER, FAR_BEFORE
from ..media.encoding.encode import progress
from .layers import Descent, Tree, as_arrays, entropy, forward, layers_of
from .truth import Kind
from .views import VIEW_UNIT

TOWERS = {"coarse": ("close",), "fine": ("close", "wide")}
_BATCH, _CHUNK = 256, 32  # a chunk's windows stay in the processor's cache
_REAL_WEIGHT = 3.0  # real balls are few, and simulated ones many
_FRAMING_WEIGHT = 4.0
_EASY = -5.5, 0.2  # log odds under which a box is rejected already, and the share of those that an epoch draws


def _losses(said: Any, labels: Any) -> Any:
    """Of the odds, of being held, and of the framing."""
    is_ball, kind, framing = labels[:, 0], labels[:, 1], labels[:, 3:]
    held = entropy(said[:, 1], (kind == Kind.HELD) * 1.0) * (kind != Kind.UNDECIDED)
    miss = optax.huber_loss(said[:, 2:], jnp.nan_to_num(framing), delta=0.02) @ np.array([1, 1, 0.5, 0.7, 0.7]) / 0.02
    return entropy(said[:, 0], is_ball) + is_ball * (0.5 * held + _FRAMING_WEIGHT * miss * jnp.isfinite(framing[:, 0]))


def _slopes(tables: dict[str, Array], towers: Sequence[str], parts: Tree, batch: Tree) -> tuple[Tree, Any]:
    """Of a batch's mean loss, and the log odds of its boxes."""

    def loss(parts: Tree, views: Any, numbers: Any, labels: Any, weights: Any) -> tuple[Any, Any]:
        seen = [
            forward(parts[name], tables[name], views[:, k] / np.float32(VIEW_UNIT)) for k, name in enumerate(towers)
        ]
        said = forward(parts["head"], tables["head"], jnp.concatenate([*seen, numbers], 1))
        return _losses(said, labels) @ weights / _BATCH, said[:, 0]

    def add(total: Tree, chunk: Tree) -> tuple[Tree, Any]:
        slopes, odds = jax.grad(loss, has_aux=True)(parts, *chunk)
        return jax.tree.map(jnp.add, total, slopes), odds

    chunks = jax.tree.map(lambda own: own.reshape(-1, _CHUNK, *own.shape[1:]), batch)
    return jax.lax.scan(add, jax.tree.map(jnp.zeros_like, parts), chunks)


def _varied(views: Array, labels: Array, random: np.random.Generator) -> tuple[Array, Array]:
    """Mirror the batch and reverse its time, at random: neither changes what is a ball."""
    for axis, signs in ((2, [1, -1, 1, 1, -1]), (3, [-1, 1, 1, 1, -1])):
        if random.random() < 0.5:
            # A pixel's eight channels move as one number.
            views = np.flip(views.view(np.int64), axis).copy().view(np.int8)
            labels[:, 3:] *= signs
    if random.random() < 0.5:
        for first, second in ((BEFORE, AFTER), (FAR_BEFORE, FAR_AFTER)):
            views[..., first], views[..., second] = views[..., second], views[..., first].copy()
    return views, labels


def _loaded(paths: Sequence[Path]) -> tuple[Array, Array, Array]:
    """The views take gigabytes, so they are never in memory twice."""
    numbers, labels = (np.concatenate([np.load(path)[key] for path in paths]) for key in ("numbers", "labels"))
    views, filled = np.empty((len(labels), *np.load(paths[0])["views"].shape[1:]), np.int8), 0
    for part in (np.load(path)["views"] for path in paths):
        views[filled : filled + len(part)] = part
        filled += len(part)
    return views, numbers, labels


def fitted(
    network: str, arrays: dict[str, Array], paths: Sequence[Path], epochs: int, pace: float, random: np.random.Generator
) -> dict[str, Array]:
    """It goes on from the weights in `arrays`, and returns those that it has changed."""
    views, numbers, labels = _loaded(paths)
    names = (*TOWERS[network], "head")
    descent = Descent({name: layers_of(arrays, f"{network}.{name}") for name in names}, 0.06, pace)
    slopes_of = jax.jit(partial(_slopes, {name: arrays[f"{network}.{name}.layers"] for name in names}, TOWERS[network]))
    odds = np.zeros(len(labels), np.float32)
    for epoch in progress(range(epochs), epochs, f"fitting {network}", unit="epochs"):
        easy = (labels[:, 0] == 0) & (odds < _EASY[0])
        weights = np.where(easy, 1 / _EASY[1], np.where(labels[:, 2] > 0, _REAL_WEIGHT, 1)).astype(np.float32)
        chosen = random.permutation(np.flatnonzero(~easy | (random.random(len(labels)) < _EASY[1])))
        batches = np.resize(chosen, (max(len(chosen) // _BATCH, 1), _BATCH))
        said = []
        for index, batch in enumerate(batches):
            own_views, own_labels = _varied(views[batch], labels[batch], random)
            slopes, own_odds = slopes_of(descent.parameters, (own_views, numbers[batch], own_labels, weights[batch]))
            descent.step(slopes, (epoch + index / len(batches)) / epochs)
            said.append(own_odds)
        odds[batches.ravel()] = np.ravel(said)
    return {key: own for name in names for key, own in as_arrays(descent.parameters[name], f"{network}.{name}").items()}
