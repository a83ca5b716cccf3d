"""The disk cache of compiled code is never stale, and is not required."""

import os
import subprocess
import sys


def test_editing_a_callee_in_another_file_recompiles_its_caller(tmp_path):
    code = tmp_path / "code"
    code.mkdir()
    header = "from spatfall.core.compiled.jit import formula, kernel\n"
    (code / "caller.py").write_text(
        header + "from callee import rate\n@kernel\ndef total():\n    return 2 * rate()\n"
    )

    def total_with(rate):
        (code / "callee.py").write_text(header + f"@formula\ndef rate():\n    return {rate}\n")
        command = [sys.executable, "-B", "-c", "import caller; print(caller.total())"]
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return int(subprocess.check_output(command, cwd=code, env=environment))

    assert total_with(1) == 2
    assert list((tmp_path / "cache").rglob("caller.total*"))
    assert total_with(5) == 10


def test_without_a_writable_cache_code_is_compiled_each_time_and_says_so(tmp_path):
    (tmp_path / "home").write_text("a file, which not even root can make a folder in")
    (tmp_path / "two.py").write_text(
        "from spatfall.core.compiled.jit import kernel\n@kernel\ndef two():\n    return 2\n"
    )
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path)}
    environment.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, "-B", "-c", "import two; print(two.two())"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.stdout, done.stderr.count("NUMBA_CACHE_DIR")) == ("2\n", 1)
    assert {path.name for path in tmp_path.iterdir()} == {"home", "two.py"}
