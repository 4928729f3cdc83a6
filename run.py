"""Sets up .venv if needed. Then opens the dashboard, or with `test` runs the tests.

Other arguments go to the `vspa` command, as in `python run.py solve day.csv --settings day.toml`.
"""

import hashlib
import os
import platform
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(requirements: str, *options: str) -> None:
    """Installs again only when the list has changed, or the last try did not finish."""
    wanted = hashlib.sha256((ROOT / requirements).read_bytes()).hexdigest()
    stamp = VENV / f"{requirements}.installed"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing {requirements} into .venv. This takes a minute or two.", file=sys.stderr)
    if subprocess.call(
        [str(PYTHON), "-m", "ensurepip", "--default-pip"], stdout=subprocess.DEVNULL
    ):
        sys.exit("pip could not be set up. On Debian or Ubuntu, install python3-venv first.")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, *options, "-r", str(ROOT / requirements)], stdout=sys.stderr):
        sys.exit(
            "The packages could not be installed; see pip's message above. If it found no matching "
            f"version, that package has no wheel for Python {platform.python_version()} on "
            f"{platform.system()} {platform.machine()}. Delete .venv and try a 64-bit Python 3.12."
        )
    stamp.write_text(wanted)


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("VSPA needs Python 3.11 or later.")
    if not PYTHON.exists():
        venv.create(VENV, symlinks=os.name != "nt")
    # Compiling numba or its like takes tools that few have, and fails obscurely.
    install("requirements.txt", "--only-binary=:all:")
    if arguments[:1] == ["test"]:
        install("requirements-dev.txt", "--prefer-binary")
        install("requirements-cluster.txt", "--prefer-binary")
        return subprocess.call([str(PYTHON), "-m", "pytest", *arguments[1:]], cwd=ROOT)
    paths = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    command, environment = (
        [str(PYTHON), "-m", "vspa_app", *arguments],
        {**os.environ, "PYTHONPATH": paths},
    )
    if os.name != "nt":
        os.execve(PYTHON, command, environment)
    return subprocess.call(command, env=environment)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
