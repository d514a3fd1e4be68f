import subprocess
import sys

KERNEL = """
from sdcv.lattice.compiled import compiled

@compiled
def twice(x):
    return 2 * x

print(twice(21))
"""


def test_a_damaged_cache_is_compiled_again(tmp_path):
    (tmp_path / "kernel.py").write_text(KERNEL)
    for pattern, junk in (("none", b""), ("*.nbc", b"\x80junk"), ("*.nbi", b"")):
        for path in tmp_path.glob(f"__pycache__/{pattern}"):
            path.write_bytes(junk)
        assert subprocess.check_output([sys.executable, "kernel.py"], cwd=tmp_path) == b"42\n"
        assert (
            len([path for path in tmp_path.glob("__pycache__/*.nb?") if path.stat().st_size > 9])
            == 2
        )


def test_a_changed_option_does_not_load_old_code(tmp_path):
    source = KERNEL.replace("2 * x", "1 / x").replace("21", "0.0")
    choice = "import sys, sdcv.lattice.compiled as c\nc._OPTIONS['error_model'] = sys.argv[1]"
    (tmp_path / "kernel.py").write_text(choice + source)
    forgiving, strict = (
        subprocess.run([sys.executable, "kernel.py", model], cwd=tmp_path, capture_output=True)
        for model in ("numpy", "python")
    )
    assert forgiving.stdout == b"inf\n" and b"ZeroDivisionError" in strict.stderr
