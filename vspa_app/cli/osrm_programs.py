"""Finds OSRM's programs, wherever this system's wheel or package put them."""

import importlib.util
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from vspa_core.folders import data_folder

# The programs and the car's profile: in current wheels; then in wheel 0.3.0 and source builds.
_LAYOUTS = (
    ("osrm/bin", "osrm/share/profiles/car.lua"),
    ("bin", "share/osrm/profiles/car.lua"),
)


@dataclass(frozen=True)
class Osrm:
    """`home` is the folder that it was installed into."""

    home: Path
    programs: Path
    profile: Path

    @property
    def environment(self) -> dict[str, str]:
        """On Windows the programs find the wheel's DLLs only through PATH."""
        folders = [str(self.home / "osrm_bindings.libs"), os.environ.get("PATH", "")]
        return {**os.environ, "PATH": os.pathsep.join(folders)}

    def run(self, program: str, *arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [str(self.programs / program), *arguments],
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )

    def version(self) -> str:
        return self.run("osrm-routed", "--version").stdout.strip()


def find_osrm() -> Osrm | None:
    homes = [os.environ.get("VSPA_OSRM"), data_folder() / "osrm-bindings"]
    if package := importlib.util.find_spec("osrm"):
        homes += [Path(folder).parent for folder in package.submodule_search_locations or ()]
    if on_path := shutil.which("osrm-routed"):
        homes.append(Path(on_path).resolve().parent.parent)
    for home in (Path(home).absolute() for home in homes if home):
        for programs, profile in _LAYOUTS:
            found = Osrm(home, home / programs, home / profile)
            endings = ("", ".exe")
            if found.profile.is_file() and any(
                (found.programs / f"osrm-routed{ending}").is_file() for ending in endings
            ):
                return found
    return None


def how_to_install() -> str:
    return (
        "The OSRM programs are missing. Get them with:\n"
        f'  python -m pip install --target "{data_folder() / "osrm-bindings"}" '
        "--python-version 3.12 --only-binary :all: --no-deps osrm-bindings\n"
        "or set VSPA_OSRM to the folder that they were installed into.\n"
        'If pip says "No matching distribution", no wheel exists for this system, as on an Intel '
        "Mac with macOS 13. Then install OSRM another way and put osrm-routed on PATH, or set "
        "osrm_url to a server on another computer"
    )
