"""Build a platform wheel with the kernels compiled in: python scripts/wheel.py FOLDER [STEP ...]

The steps are those of vsfmo/nodes/kernels/catalogue.py, and all of them by default.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from vsfmo.engine.compiler.cache import BUNDLED, SUFFIX
from vsfmo.engine.compiler.targets import BASELINE

ROOT = Path(__file__).resolve().parent.parent
_WARM = "import sys; from vsfmo.nodes.kernels.readiness import warm_steps; warm_steps(*sys.argv[1:])"


def build(folder: Path, steps: list[str]) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        source, cache = Path(temporary, "source"), Path(temporary, "cache")
        for name in ("vsfmo", "filters", "presets"):
            shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
        for name in ("pyproject.toml", "README.md"):
            shutil.copy(ROOT / name, source)
        target = {"NUMBA_CPU_NAME": BASELINE, "NUMBA_CPU_FEATURES": ""}
        empty_caches = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"), str(cache))
        usual = {key: value for key, value in os.environ.items() if not key.startswith(("NUMBA_", "VSFMO_"))}
        subprocess.run(
            [sys.executable, "-B", "-c", _WARM, *steps], cwd=source, env=usual | target | empty_caches, check=True
        )
        bundled = source / "vsfmo" / "engine" / "compiler" / BUNDLED.name
        bundled.mkdir()
        for kernel in cache.rglob(f"*{SUFFIX}"):
            shutil.move(kernel, bundled)
        platform = f"--config-settings=--build-option=--plat-name={sysconfig.get_platform()}"
        pip = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", platform]
        subprocess.run([*pip, "--wheel-dir", folder, source], check=True)
    print(f"{folder} has a wheel for {BASELINE} and Python {sysconfig.get_python_version()}")


if __name__ == "__main__":
    build(Path(sys.argv[1]), sys.argv[2:])
