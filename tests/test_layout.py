import ast

import media
import pytest

LAYERS = ["engine", "nodes", "delivery"]


def imports(folder):
    for path in (media.ROOT / "vsfmo" / folder).glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level != 1:
                yield (node.module or "vsfmo").split(".")[0]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    above = {"vsfmo", "cli", "options", *LAYERS[LAYERS.index(layer) + 1 :]}
    assert not set(imports(layer)) & (above | ({"vapoursynth", "simulation"} if layer == "engine" else set()))


def test_simulator_shares_no_code_with_the_engine():
    assert not set(imports("simulation")) & {"vsfmo", *LAYERS}
