import numpy as np
import pytest

from vsfmo.engine.tracking.recovery.track import gap_path


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("hit", [False, True])
def test_gap_is_bridged_through_an_arc_or_a_hit(seed, hit):
    random = np.random.default_rng(seed)
    span, velocity = int(random.integers(4, 17)), random.uniform(6, 12) * np.exp(2j * np.pi * random.random())
    when = random.uniform(0.2, 0.8) * span

    def path(time):
        return 300 + 200j + velocity * (np.abs(time - when) if hit else time) + 0.1j * time**2

    steps = np.array([-3, -2, -1, 0, span, span + 1, span + 2, span + 3])
    seen = path(steps) + random.normal(0, 0.15, (8, 2)) @ [1, 1j]
    # Two parabolas of one curvature fit these places with the corner at almost any time, and only the pull towards
    # straight legs chooses among them. So a hit is placed to within a frame's travel of up to 12 px, and no closer.
    assert np.abs(gap_path(steps, seen, 4) - path(np.arange(span + 1))).max() < (10 if hit else 1.5)
