"""Train the candidate score: python training/fit.py PATCH_DIR OUT.npz [EPOCHS]

Needs only NumPy and PyTorch. vsfmo itself runs the result without PyTorch.
"""

import sys
from pathlib import Path

import numpy as np
import torch
from torch import nn

BATCH = 256
BALL_WEIGHTS = {"rally": 5.0, "scene": 0.8, "mixed": 0.8}  # real balls are few, and simulated ones many
EASY_SHARE = 0.2  # of the negatives that are already rejected, drawn each epoch with a weight to match


class Score(nn.Module):
    def __init__(self, channels: int, numbers: int) -> None:
        super().__init__()
        self.close, self.middle = nn.Conv2d(channels, 32, 4, 2), nn.Conv2d(32, 64, 3, 2)
        self.whole, self.mix, self.odds = nn.Conv2d(64, 84, 3, 2), nn.Conv2d(84 + numbers, 48, 1), nn.Conv2d(48, 1, 1)

    def forward(self, views: torch.Tensor, numbers: torch.Tensor) -> torch.Tensor:
        values = self.middle(self.close(views.permute(0, 3, 1, 2)).relu()).relu()
        values = nn.functional.dropout(self.whole(values).relu(), 0.1, self.training)
        return self.odds(self.mix(torch.cat([values, numbers[:, :, None, None]], 1)).relu()).flatten()


def vary(views: torch.Tensor) -> torch.Tensor:
    """Mirror the batch and reverse its time, at random: neither changes what is a ball."""
    mirrored = [axis for axis in (1, 2) if torch.rand(()) < 0.5]
    views = views.flip(mirrored).float()
    return views[..., [0, 2, 1, 3, 4, 5, 6, 7]] if torch.rand(()) < 0.5 else views


def main() -> None:
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    epochs = int(sys.argv[3]) if len(sys.argv) == 4 else 60
    torch.manual_seed(0)
    files = {path: np.load(path) for path in sorted(Path(sys.argv[1]).glob("*.npz"))}
    views, numbers, truth = (
        torch.from_numpy(np.concatenate([file[key] for file in files.values()]))
        for key in ("views", "numbers", "verdicts")
    )
    weights = [np.where(file["verdicts"], BALL_WEIGHTS[path.stem.split("-")[0]], 1.0) for path, file in files.items()]
    weight, truth = torch.from_numpy(np.concatenate(weights)).float(), truth.float()
    model = Score(views.shape[-1], numbers.shape[-1]).to(memory_format=torch.channels_last)
    optimizer = torch.optim.AdamW(model.parameters(), weight_decay=0.05)
    odds = torch.zeros(len(truth))
    for epoch in range(epochs):
        easy = (truth == 0) & (odds < -6)
        chosen = torch.nonzero(~easy | (torch.rand(len(truth)) < EASY_SHARE)).flatten()
        batches, total = chosen[torch.randperm(len(chosen))].split(BATCH), 0.0
        for index, batch in enumerate(batches):
            progress = (epoch + index / len(batches)) / epochs
            optimizer.param_groups[0]["lr"] = 3e-3 * min(progress * 40 + 0.05, 1 - progress)
            result = model(vary(views[batch]), numbers[batch])
            share = weight[batch] * torch.where(easy[batch], 1 / EASY_SHARE, 1.0)
            loss = nn.functional.binary_cross_entropy_with_logits(result, truth[batch], share)
            optimizer.zero_grad()
            loss.backward()
            optimizer.step()
            odds[batch], total = result.detach(), total + loss.item() * len(batch)
        print(f"epoch {epoch}: loss {total / len(truth):.4f} on {len(chosen)} patches", flush=True)
    stored = {}
    for name, layer in model.named_children():
        stored[name] = layer.weight.detach().permute(0, 2, 3, 1).contiguous().half().numpy()
        stored[f"{name}_bias"] = layer.bias.detach().half().numpy()
    np.savez_compressed(sys.argv[2], **stored)


if __name__ == "__main__":
    main()
