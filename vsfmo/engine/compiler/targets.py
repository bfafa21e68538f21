"""What machine code depends on beside its source: the processor, and the tools that made it."""

import platform
import sys
from functools import cache

import llvmlite
import numba
from llvmlite import binding

# By the machine's kind: the processor that a platform wheel is compiled for, and what that needs of a real one.
_X86_64_V3 = "avx avx2 bmi bmi2 cx16 f16c fma lzcnt movbe popcnt sahf sse3 sse4.1 sse4.2 ssse3 xsave"
_BASELINES = dict.fromkeys(("x86_64", "amd64"), ("x86-64-v3", _X86_64_V3))
BASELINE, _NEEDED = _BASELINES.get(platform.machine().lower(), ("generic", ""))


def _target(processor: str, features: str) -> str:
    config = numba.config
    system = sys.platform, platform.machine(), sys.implementation.cache_tag
    options = bool(config.BOUNDSCHECK), int(config.OPT), bool(config.USING_SVML)
    return repr((*system, numba.__version__, llvmlite.__version__, *options, processor, features))


@cache
def _host_features() -> str:
    try:
        return str(binding.get_host_cpu_features().flatten())
    except RuntimeError:
        return ""


def own_target() -> str:
    """Of the code that this process compiles."""
    config = numba.config
    features = config.CPU_FEATURES
    if features is None:
        features = f"{_host_features()}, AVX {bool(config.ENABLE_AVX)}"
    return _target(config.CPU_NAME or binding.get_host_cpu_name(), features)


def baseline_target() -> str | None:
    """Of a platform wheel's code. None if this processor cannot run it, or the user has asked for another."""
    able = {f"+{feature}" for feature in _NEEDED.split()} <= set(_host_features().split(","))
    return _target(BASELINE, "") if able and numba.config.CPU_NAME in (None, BASELINE) else None
