"""Train a candidate network: python -m training.fit_views coarse|fine WORK OUT.npz [--on]

--on trains on from the weights in OUT.npz. Needs only NumPy and PyTorch; vsfmo runs the result without PyTorch.
"""

import sys
import time
from pathlib import Path

import numpy as np
import torch
from torch import nn

from .layers import export, learning_rate, restore, stack

BATCH = 256
VIEW_UNIT = 63  # as in patches.py
EPOCHS = {False: 16, True: 9}  # by whether it trains on
REAL_WEIGHT = 3.0  # real balls are few, and simulated ones many
FRAMING_WEIGHT = 4.0
EASY_SHARE = 0.2  # of the boxes that are already rejected, drawn each epoch with a weight to match
HELD, UNDECIDED = 1, 3  # as in truth.Kind
# Layers as (outputs, window, stride).
TOWERS = {
    "coarse": {"close": [(32, 4, 2), (48, 3, 2), (96, 3, 1)]},
    "fine": {
        "close": [(32, 4, 2), (32, 3, 1), (64, 3, 2), (96, 4, 1)],
        "wide": [(32, 4, 2), (48, 3, 2), (64, 3, 2), (64, 2, 1)],
    },
}


class Scorer(nn.Module):
    def __init__(self, network: str, channels: int, numbers: int) -> None:
        super().__init__()
        towers = TOWERS[network]
        self.towers = nn.ModuleDict({name: stack(channels, layers, True) for name, layers in towers.items()})
        features = numbers + sum(layers[-1][0] for layers in towers.values())
        self.head = stack(features, [(96, 1, 1), (64, 1, 1), (7, 1, 1)], False)

    def forward(self, views: torch.Tensor, numbers: torch.Tensor) -> torch.Tensor:
        with torch.autocast("cpu", torch.bfloat16):
            scaled = (view.bfloat16().mul_(1 / VIEW_UNIT).permute(0, 3, 1, 2) for view in views.unbind(1))
            seen = [tower(view).float() for tower, view in zip(self.towers.values(), scaled)]
        return self.head(torch.cat([*seen, numbers], 1))


def vary(views: torch.Tensor, framing: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    """Mirror the batch and reverse its time, at random: neither changes what is a ball."""
    for axis, signs in ((2, [1, -1, 1, 1, -1]), (3, [-1, 1, 1, 1, -1])):
        if torch.rand(()) < 0.5:
            views = views.view(torch.int64).flip(axis).view(torch.int8)
            framing = framing * torch.tensor(signs)
    if torch.rand(()) < 0.5:
        views = views.clone()
        pairs = views.numpy().view(np.uint16)[..., 1:3]
        pairs.byteswap(inplace=True)
    return views, framing


def losses(said: torch.Tensor, labels: torch.Tensor, framing: torch.Tensor) -> torch.Tensor:
    """(3, n): of the odds, of being held, and of the framing."""
    is_ball, kind = labels[:, 0], labels[:, 1]
    entropy = nn.functional.binary_cross_entropy_with_logits
    odds = entropy(said[:, 0], is_ball, reduction="none")
    held = entropy(said[:, 1], (kind == HELD).float(), reduction="none") * is_ball * (kind != UNDECIDED)
    miss = nn.functional.smooth_l1_loss(said[:, 2:], framing.nan_to_num(), reduction="none", beta=0.02)
    miss = (miss * torch.tensor([1, 1, 0.5, 0.7, 0.7])).sum(1) * is_ball * framing[:, 0].isfinite()
    return torch.stack([odds, 0.5 * held, FRAMING_WEIGHT * miss])


def main() -> None:
    if len(sys.argv) not in (4, 5) or sys.argv[1] not in TOWERS:
        sys.exit(__doc__)
    network = sys.argv[1]
    onward = sys.argv[4:] == ["--on"]
    epochs = EPOCHS[onward]
    torch.manual_seed(0)
    paths = sorted(Path(sys.argv[2], network).glob("*.npz"))
    numbers, labels = (
        torch.from_numpy(np.concatenate([np.load(path)[key] for path in paths])) for key in ("numbers", "labels")
    )
    # The views take gigabytes, so they are never in memory twice.
    views, filled = np.empty((len(labels), *np.load(paths[0])["views"].shape[1:]), np.int8), 0
    for part in (np.load(path)["views"] for path in paths):
        views[filled : filled + len(part)] = part
        filled += len(part)
    weight = torch.where(labels[:, 2] > 0, REAL_WEIGHT, 1.0)
    print(f"{len(labels)} views, {labels[:, 0].sum():.0f} of balls, {labels[:, 2].sum():.0f} of real ones", flush=True)
    model = Scorer(network, views.shape[-1], numbers.shape[-1]).to(memory_format=torch.channels_last)
    parts = {**model.towers, "head": model.head}
    if onward:
        restore(sys.argv[3], parts)
    optimizer = torch.optim.AdamW(model.parameters(), weight_decay=0.06, fused=True)
    odds, start = torch.zeros(len(labels)), time.monotonic()
    for epoch in range(epochs):
        easy = (labels[:, 0] == 0) & (odds < -5.5)
        chosen = torch.nonzero(~easy | (torch.rand(len(labels)) < EASY_SHARE)).flatten()
        batches, total = chosen[torch.randperm(len(chosen))].split(BATCH)[:-1], torch.zeros(3)
        for index, batch in enumerate(batches):
            optimizer.param_groups[0]["lr"] = learning_rate((epoch + index / len(batches)) / epochs) / (1 + onward)
            varied, framing = vary(torch.from_numpy(views[batch.numpy()]), labels[batch, 3:])
            said = model(varied, numbers[batch])
            terms = losses(said, labels[batch], framing) * weight[batch] * torch.where(easy[batch], 1 / EASY_SHARE, 1)
            optimizer.zero_grad()
            (terms.sum() / BATCH).backward()
            optimizer.step()
            odds[batch] = said[:, 0].detach()
            total += terms.detach().sum(1) / len(labels)
        print(f"epoch {epoch}: {total.numpy().round(4)} on {len(chosen)}, {time.monotonic() - start:.0f} s", flush=True)
        export(sys.argv[3], parts)


if __name__ == "__main__":
    main()
