"""Train the network that mends a streak's place: python -m training.fit_mending WORK OUT.npz

Needs only NumPy and PyTorch.
"""

import sys
from pathlib import Path

import numpy as np
import torch

from .layers import export, learning_rate, stack

HIDDEN, BATCH, STEPS = (64, 48), 1024, 24000
_LEFT = 0.8  # what is left of the streak counts this much more, since it shows as a second ball
_PLAIN = 0.03  # in tones: a larger error counts by its size, and a smaller one by its square


def mixed(said: torch.Tensor, guesses: torch.Tensor) -> torch.Tensor:
    grey, weights = guesses.mean(2, keepdim=True), said.reshape(len(said), 2, -1, 1).softmax(2)
    return (weights[:, 0] * grey + weights[:, 1] * (guesses - grey)).sum(1)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    parts = [dict(np.load(path)) for path in sorted(Path(sys.argv[1], "streaked").glob("*.npz"))]
    features, guesses, truth = (
        torch.from_numpy(np.concatenate([part[key] for part in parts])) for key in ("features", "guesses", "truth")
    )
    torch.manual_seed(0)
    model = stack(features.shape[1], [(outputs, 1, 1) for outputs in (*HIDDEN, 2 * guesses.shape[1])], False)
    optimizer, recent = torch.optim.AdamW(model.parameters(), weight_decay=0.05, fused=True), 0.0
    for step in range(STEPS):
        optimizer.param_groups[0]["lr"] = learning_rate(step / STEPS)
        batch = torch.randint(len(truth), (BATCH,))
        own, true = guesses[batch].float(), truth[batch].float()
        miss, streak = mixed(model(features[batch].float()), own) - true, own[:, 0] - true
        left = (miss * streak).mean(1).relu().square() / (streak.square().mean(1) + _PLAIN**2)
        error = miss.square().mean(1)
        optimizer.zero_grad()
        (error + _LEFT * left + _PLAIN**2).sqrt().mean().backward()
        optimizer.step()
        recent += (error.mean().item() - recent) / 1000
    alone = (guesses[::20].float() - truth[::20, None]).square().mean((0, 2)).sqrt()
    print(f"mending: {len(truth)} pixels, error {recent**0.5:.4f}; each guess alone {alone.numpy().round(4)}")
    export(sys.argv[2], {"mending": model})


if __name__ == "__main__":
    main()
