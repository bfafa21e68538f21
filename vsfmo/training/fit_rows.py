"""Training a tracking network on its table of examples."""

from itertools import pairwise
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from scipy.linalg import block_diag

from ..engine.maths.arrays import Array
from ..media.encoding.encode import progress
from .layers import Descent, Layers, as_arrays, entropy, forward, layers_of, untrained
from .work import Run

_BATCH = 512
_ONWARD = 0.3  # of the steps and of the rate, for a network that is trained already


class Plan(NamedTuple):
    steps: int
    noise: float  # on the standardized features, which keeps a network from learning single tracks
    runs: int = 1  # whose mean it is, since they err in different places
    caution: tuple[float, ...] = (0.0,)  # log odds taken off each output, where a wrong yes is worse than a wrong no


_PLANS = {
    "pair": Plan(5000, 0.03),
    "triple": Plan(10000, 0.05),
    "gap": Plan(5000, 0.12),
    "verdict": Plan(14000, 0.2, 3, (1.0, 1.0, 0.0)),
}


def fitted(run: Run, network: str, arrays: dict[str, Array], examples: tuple[Array, ...]) -> dict[str, Array]:
    """`examples` are features, labels that are NaN where nothing is known, and weights."""
    features, labels, weights = examples
    plan, random, table = _PLANS[network], run.random(network), arrays[f"{network}.layers"]
    mean, spread = features.mean(0, dtype=float), features.std(0, dtype=float) + 0.02
    features = (features - mean.astype(np.float32)) / spread.astype(np.float32)

    def loss(layers: Layers, features: Any, labels: Any, weights: Any, key: Any) -> Any:
        said = forward(layers, table, features + plan.noise * jax.random.normal(key, features.shape))
        return (
            jnp.mean(entropy(said, jnp.nan_to_num(labels)) * jnp.isfinite(labels) * weights[:, None]) / weights.mean()
        )

    slopes_of = jax.jit(jax.grad(loss))

    def trained(layers: Layers, share: float) -> Layers:
        descent, steps = Descent(layers, 0.1, share), max(round(plan.steps * share * min(run.size, 1)), 1)
        for step in progress(range(steps), steps, f"fitting {network}", unit="steps"):
            batch, key = random.integers(len(labels), size=_BATCH), random.integers(1 << 32, size=2, dtype=np.uint32)
            descent.step(
                slopes_of(descent.parameters, features[batch], labels[batch], weights[batch], key), step / steps
            )
        return [(np.asarray(weight), np.asarray(bias)) for weight, bias in descent.parameters]

    start = layers_of(arrays, network)
    if run.onward:
        layers = trained(_reading(start, spread, mean), _ONWARD)
    else:
        widths = [features.shape[1], *(len(bias) // plan.runs for _, bias in start[:-1]), labels.shape[1]]
        shapes: list[tuple[int, ...]] = [(after, 1, 1, before) for before, after in pairwise(widths)]
        layers = _averaged([trained(untrained(shapes, random, rectified=False), 1.0) for _ in range(plan.runs)])
    *hidden, (weight, bias) = _reading(layers, 1 / spread, -mean / spread)
    return as_arrays([*hidden, (weight, bias - plan.caution)], network)


def _reading(layers: Layers, scale: Array, offset: Array) -> Layers:
    """The network that gives for x what this one gives for scale * x + offset."""
    (weight, bias), *rest = layers
    return [((weight * scale).astype(np.float32), (bias + weight[:, 0, 0] @ offset).astype(np.float32)), *rest]


def _averaged(models: list[Layers]) -> Layers:
    """One network that holds these side by side, and gives the mean of their outputs. Each has three layers."""
    first, middle, last = ([model[k][0][:, 0, 0] for model in models] for k in range(3))
    weights = np.vstack(first), block_diag(*middle), np.hstack(last) / len(models)
    biases = [np.concatenate([model[k][1] for model in models]) for k in range(2)]
    biases.append(np.mean([model[2][1] for model in models], axis=0))
    return [(weight[:, None, None], bias) for weight, bias in zip(weights, biases)]
