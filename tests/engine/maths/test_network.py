import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from vsfmo.engine.maths.network import packed, run


@pytest.mark.parametrize("seed", range(6))
def test_network_equals_plain_convolutions(seed):
    random = np.random.default_rng(seed)
    side, depth, window, stride, outputs, count = random.integers((5, 1, 1, 1, 1, 1), (12, 9, 5, 3, 20, 14))
    values = random.normal(size=(count, side, side, depth)).astype(np.float32)
    rest = (side - window) // stride + 1
    stored = {"net.layers": np.array([(stride, 1), (1, 0)])}
    expected = values
    for index, shape in enumerate([(32, window, window, depth), (outputs, rest, rest, 32)]):
        weight = stored[f"net.{index}.weight"] = random.normal(size=shape)
        bias = stored[f"net.{index}.bias"] = random.normal(size=shape[0])
        windows = sliding_window_view(expected, shape[1:], (1, 2, 3))[:, ::stride, ::stride, 0]
        expected = np.tensordot(windows, weight, ((3, 4, 5), (1, 2, 3))) + bias
        expected = expected if index else np.maximum(expected, 0)
    network = packed(stored, "net")
    result = run(network, values)
    assert result[:, :outputs] == pytest.approx(expected[:, 0, 0], abs=0.01)
    assert np.array_equal(run(network, values[-1:]), result[-1:])
