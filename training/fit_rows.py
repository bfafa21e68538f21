"""Train a tracking network: python -m training.fit_rows pair|triple|gap|verdict WORK OUT.npz [--join]

--join adds two more runs to the one in OUT.npz, and averages all three. Needs only NumPy and PyTorch.
"""

import copy
import sys
from pathlib import Path

import numpy as np
import torch
from torch import nn

from .layers import export, learning_rate, restore, stack

BATCH = 512
# Hidden layers, steps, and the noise on the standardized features that keeps a network from learning single tracks.
PLANS = {
    "pair": ((48, 32), 5000, 0.03),
    "triple": ((96, 48), 10000, 0.05),
    "gap": ((96, 48), 5000, 0.12),
    "verdict": ((128, 64), 10000, 0.2),
}


def fitted(
    network: str, seed: int, features: torch.Tensor, labels: torch.Tensor, weights: torch.Tensor
) -> nn.Sequential:
    hidden, steps, noise = PLANS[network]
    torch.manual_seed(seed)
    model = stack(features.shape[1], [(outputs, 1, 1) for outputs in (*hidden, labels.shape[1])], False)
    optimizer = torch.optim.AdamW(model.parameters(), weight_decay=0.1, fused=True)
    recent = 0.0
    for step in range(steps):
        optimizer.param_groups[0]["lr"] = learning_rate(step / steps)
        batch = torch.randint(len(labels), (BATCH,))
        said = model(features[batch] + noise * torch.randn(BATCH, features.shape[1]))
        share = weights[batch, None] * labels[batch].isfinite() / weights[batch].mean()
        loss = nn.functional.binary_cross_entropy_with_logits(said, labels[batch].nan_to_num(), share)
        optimizer.zero_grad()
        loss.backward()
        optimizer.step()
        recent += (loss.item() - recent) / 300
    print(f"{network}: {len(labels)} examples, {labels.nanmean(0).numpy().round(3)} true, loss {recent:.4f}")
    return model


@torch.no_grad()
def averaged(models: list[nn.Sequential]) -> nn.Sequential:
    """One network that holds them side by side, and gives the mean of their outputs."""
    first, middle, last = ([model[k].weight.flatten(1) for model in models] for k in (0, 2, 4))
    weights = torch.cat(first), torch.block_diag(*middle), torch.cat(last, 1) / len(models)
    biases = [torch.cat([model[k].bias for model in models]) for k in (0, 2)]
    biases.append(torch.stack([model[4].bias for model in models]).mean(0))
    whole = stack(weights[0].shape[1], [(len(bias), 1, 1) for bias in biases], False)
    for layer, weight, bias in zip(whole[::2], weights, biases):
        layer.weight.copy_(weight[..., None, None])
        layer.bias.copy_(bias)
    return whole


def main() -> None:
    if len(sys.argv) < 4 or sys.argv[1] not in PLANS or sys.argv[4:] not in ([], ["--join"]):
        sys.exit(__doc__)
    network = sys.argv[1]
    with np.load(Path(sys.argv[2], f"{network}.npz")) as stored:
        features, labels, weights = (torch.from_numpy(stored[key]) for key in ("features", "labels", "weights"))
    mean, spread = features.mean(0), features.std(0) + 0.02
    features = (features - mean) / spread
    models = [fitted(network, seed, features, labels, weights) for seed in range(2 if sys.argv[4:] else 1)]
    with torch.no_grad():
        for model in models:
            model[0].weight /= spread[:, None, None]
            model[0].bias -= model[0].weight.flatten(1) @ mean
    if sys.argv[4:]:
        models.insert(0, copy.deepcopy(models[0]))
        restore(sys.argv[3], {network: models[0]})
    export(sys.argv[3], {network: averaged(models)})


if __name__ == "__main__":
    main()
