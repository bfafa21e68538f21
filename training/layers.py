"""Networks in PyTorch, of the one kind that vsfmo/engine/maths/network.py runs."""

import numpy as np
import torch
from torch import nn

_PEAK_RATE, _WARM_UP = 3e-3, 0.03


class Layer(nn.Conv2d):
    """A window that covers its whole input is a matrix product, which trains several times faster."""

    def forward(self, values: torch.Tensor) -> torch.Tensor:
        if values.dim() == 4 and values.shape[-1] > self.kernel_size[0]:
            return super().forward(values)
        rows = values.permute(0, 2, 3, 1).flatten(1) if values.dim() == 4 else values
        return nn.functional.linear(rows, self.weight.permute(0, 2, 3, 1).flatten(1), self.bias)


def stack(depth: int, layers: list[tuple[int, int, int]], rectified: bool) -> nn.Sequential:
    """Convolutions of (outputs, window, stride). All but the last are rectified, and the last if asked."""
    parts: list[nn.Module] = []
    for outputs, window, stride in layers:
        parts += [Layer(depth, outputs, window, stride), nn.ReLU(inplace=True)]
        nn.init.kaiming_normal_(parts[-2].weight)
        depth = outputs
    if not rectified:
        nn.init.zeros_(parts[-2].weight)
    return nn.Sequential(*parts[: None if rectified else -1])


def learning_rate(progress: float) -> float:
    return _PEAK_RATE * min(progress / _WARM_UP + 0.05, 1 - progress)


@torch.no_grad()
def export(path: str, networks: dict[str, nn.Sequential]) -> None:
    stored = {}
    for name, network in networks.items():
        layers = network[::2]
        stored[f"{name}.layers"] = np.array([(one.stride[0], 2 * k + 1 < len(network)) for k, one in enumerate(layers)])
        for index, layer in enumerate(layers):
            stored[f"{name}.{index}.weight"] = layer.weight.permute(0, 2, 3, 1).contiguous().half().numpy()
            stored[f"{name}.{index}.bias"] = layer.bias.half().numpy()
    np.savez_compressed(path, **stored)


@torch.no_grad()
def restore(path: str, networks: dict[str, nn.Sequential]) -> None:
    with np.load(path) as stored:
        for name, network in networks.items():
            for index, layer in enumerate(network[::2]):
                layer.weight.copy_(torch.from_numpy(stored[f"{name}.{index}.weight"]).permute(0, 3, 1, 2))
                layer.bias.copy_(torch.from_numpy(stored[f"{name}.{index}.bias"]))
