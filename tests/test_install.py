import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
LAYERS = {"app": "swapfill"} | {
    name: f"swapfill/{name}" for name in ("model", "analytic", "sim", "validation", "planning", "examples")
}


def test_a_wheel_holds_every_file_and_runs_beside_a_users_own_modules(tmp_path):
    source, site, work = (tmp_path / name for name in ("source", "site", "work"))
    for layer in LAYERS:
        shutil.copytree(ROOT / layer, source / layer, ignore=shutil.ignore_patterns("__pycache__", "__marimo__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    wanted = {
        f"{package}/{path.relative_to(source / layer).as_posix()}"
        for layer, package in LAYERS.items()
        for path in (source / layer).rglob("*")
        if path.is_file()
    }
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", source], check=True, capture_output=True
    )
    with zipfile.ZipFile(next((source / "dist").glob("*.whl"))) as wheel:
        assert wanted == {name for name in wheel.namelist() if ".dist-info/" not in name}
        wheel.extractall(site)

    work.mkdir()
    for layer in LAYERS:
        (work / f"{layer}.py").write_text("raise SystemExit('shadowed')")
    # -S leaves out the editable install, so that only the wheel can supply swapfill.
    paths = os.pathsep.join([str(site), sysconfig.get_path("purelib")])
    command = [sys.executable, "-S", "-m", "swapfill", "validate", "harbour", "--out", "out"]
    done = subprocess.run(command, cwd=work, env=os.environ | {"PYTHONPATH": paths}, capture_output=True, text=True)
    assert done.stdout.startswith("agrees") and (work / "out/report.html").exists(), done.stderr
