"""Imports point one way, and every package says what it is for."""

import ast
from importlib.util import resolve_name

import media
import pytest

SOURCE = media.ROOT / "vsfmo"
TRACKING = [f"tracking.{step}" for step in ("linking", "judging", "recovery", "smoothing", "sorting", "manual")]
ENGINE = [
    *("compiler", "maths", "pixels", "objects", "formation", "scene", "search", "fitting", "people", *TRACKING),
    *(
        "appearance",
        "world",
        "flights",
        "courts",
        "interpolation",
        "removal",
        "slow_motion",
        "graphics",
        "tracing",
        "play",
    ),
]
# Each may import those before it.
ORDER = [
    *(f"vsfmo.engine.{stage}" for stage in ENGINE),
    *(f"vsfmo.nodes.{kind}" for kind in ("host", "weights", "analysis", "play", "rendering", "kernels", "filters")),
    *(f"vsfmo.media.{kind}" for kind in ("system", "sources", "sound", "encoding")),
    *("vsfmo.match", "vsfmo.timelines", "vsfmo.pages", "vsfmo.pages.review", "vsfmo.pages.report"),
    *("vsfmo.training", "vsfmo.jobs", "vsfmo.cli"),
]
# These count as part of the package that they are in.
INNER = ["vsfmo.match.tracks", "vsfmo.match.exports", "vsfmo.jobs.editing", "vsfmo.jobs.cluster"]
PACKAGES = sorted(".".join(path.parent.relative_to(media.ROOT).parts) for path in SOURCE.rglob("__init__.py"))


def folder(package):
    return media.ROOT.joinpath(*package.split("."))


def imports(package):
    for path in folder(package).glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{module}.{alias.name}" for alias in node.names)


def outside(package, allowed):
    own = (name for name in imports(package) if name.split(".")[0] == "vsfmo")
    return {name for name in own if not name.startswith(tuple(f"{other}." for other in allowed))}


@pytest.mark.parametrize("package", [*ORDER, *INNER])
def test_imports_point_one_way(package):
    place = ORDER.index(package.rpartition(".")[0] if package in INNER else package)
    simulates = ["vsfmo.simulation"] * (package in ("vsfmo.training", "vsfmo.jobs"))
    # The commands call the public functions.
    assert outside(package, [*ORDER[: place + 1], *simulates]) == ({"vsfmo"} if package == "vsfmo.cli" else set())


def test_click_stays_at_the_door():
    assert [package for package in PACKAGES if "click" in imports(package)] == ["vsfmo.cli"]


@pytest.mark.parametrize("stage", ENGINE)
def test_engine_knows_nothing_of_vapoursynth(stage):
    assert not any(name.startswith("vapoursynth") for name in imports(f"vsfmo.engine.{stage}"))


@pytest.mark.parametrize("package", [one for one in PACKAGES if one != "vsfmo.engine.compiler"])
def test_only_the_compiler_touches_numba_beyond_its_documented_interface(package):
    documented = {"numba", "numba.types", "numba.carray", "numba.typeof", "numba.from_dtype"}
    assert {name for name in imports(package) if name.startswith(("numba", "llvmlite"))} <= documented


def test_no_folder_is_too_full_to_read():
    sizes = {package: sum(path.is_file() for path in folder(package).iterdir()) for package in PACKAGES}
    assert {package: size for package, size in sizes.items() if size > 16} == {}


def test_simulator_shares_no_code_with_the_engine():
    assert outside("vsfmo.simulation", ["vsfmo.simulation"]) == set()


def test_every_stage_has_a_place_in_the_order():
    groups = {f"vsfmo.{name}" for name in ("engine", "engine.tracking", "nodes", "media", "simulation")}
    assert set(PACKAGES) == {"vsfmo", *ORDER, *INNER, *groups}
    assert [
        path.name for layer in ("engine", "engine/tracking", "nodes") for path in (SOURCE / layer).glob("[!_]*.py")
    ] == []


@pytest.mark.parametrize("package", [one for one in (*ORDER, *INNER) if one != "vsfmo.training"])
def test_package_names_a_file_to_read_first(package):
    text = ast.get_docstring(ast.parse((folder(package) / "__init__.py").read_text("utf-8")))
    assert (folder(package) / text.split("Read ")[1].split()[0]).is_file()
