"""A kernel's cache after an upgrade."""

import subprocess
import sys


def test_kernel_is_compiled_again_when_only_its_helper_has_changed(tmp_path):
    def result(step):
        helper = f"from vsfmo.engine.model.jit import inner\n@inner\ndef more(x):\n    return x + {step}\n"
        (tmp_path / "own" / "helper.py").write_text(helper)
        command = [sys.executable, "-B", "-c", "from own.main import run; print(run(1))"]
        return int(subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout)

    (tmp_path / "own").mkdir()
    imports = "from vsfmo.engine.model.jit import kernel\nfrom .helper import more\n"
    (tmp_path / "own" / "main.py").write_text(f"{imports}@kernel\ndef run(x):\n    return more(x)\n")
    assert [result(1), result(2)] == [2, 3]
