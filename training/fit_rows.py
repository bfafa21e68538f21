"""Train a tracking network: python -m training.fit_rows pair|triple|gap|verdict WORK OUT.npz

Needs only NumPy and PyTorch.
"""

import sys
from pathlib import Path

import numpy as np
import torch
from torch import nn

from .layers import export, learning_rate, stack

BATCH = 512
# Hidden layers, steps, and the noise on the standardized features that keeps a network from learning single tracks.
PLANS = {
    "pair": ((48, 32), 5000, 0.03),
    "triple": ((96, 48), 10000, 0.05),
    "gap": ((96, 48), 5000, 0.12),
    "verdict": ((128, 64), 10000, 0.2),
}


def main() -> None:
    if len(sys.argv) != 4 or sys.argv[1] not in PLANS:
        sys.exit(__doc__)
    network = sys.argv[1]
    hidden, steps, noise = PLANS[network]
    torch.manual_seed(0)
    with np.load(Path(sys.argv[2], f"{network}.npz")) as stored:
        features, labels, weights = (torch.from_numpy(stored[key]) for key in ("features", "labels", "weights"))
    mean, spread = features.mean(0), features.std(0) + 0.02
    features = (features - mean) / spread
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
    with torch.no_grad():
        model[0].weight /= spread[:, None, None]
        model[0].bias -= model[0].weight.flatten(1) @ mean
    export(sys.argv[3], {network: model})


if __name__ == "__main__":
    main()
