"""Builds and serves a local OSRM from an OpenStreetMap extract."""

import hashlib
import importlib.util
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

from vspa_core.errors import InputError
from vspa_core.folders import data_folder
from vspa_core.travel import forget_roads


def find_osrm() -> Path | None:
    """The `osrm` folder of the osrm-bindings package, with the programs in `bin`."""
    homes = [os.environ.get("VSPA_OSRM"), data_folder() / "osrm-bindings"]
    folders = [Path(home) / "osrm" for home in homes if home]
    if installed := importlib.util.find_spec("osrm"):
        folders += map(Path, installed.submodule_search_locations or ())
    return next((f for f in folders if shutil.which("osrm-routed", path=f / "bin")), None)


def serve_roads(region: Path, port: int) -> int:
    if not region.is_file():
        raise InputError(f"{region} is not a file. Give an OpenStreetMap extract (.osm.pbf)")
    if (osrm := find_osrm()) is None:
        raise InputError(
            "The OSRM programs are missing. Get them with:\n"
            f'  python -m pip install --target "{data_folder() / "osrm-bindings"}" '
            "--python-version 3.12 --only-binary :all: --no-deps osrm-bindings\n"
            "or set VSPA_OSRM to the folder that they were installed into"
        )
    try:
        built = _build(osrm, region)
    except OSError as error:
        raise InputError(f"The roads cannot be built: {error}") from error
    print(
        f'Serving roads. Under [travel], set osrm_url = "http://127.0.0.1:{port}"', file=sys.stderr
    )
    options = ["-a", "MLD", "-i", "127.0.0.1", "-p", str(port), "-l", "WARNING"]
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with subprocess.Popen([osrm / "bin" / "osrm-routed", *options, built]) as server:
        try:
            if server.wait():
                raise InputError(f"OSRM stopped. Is port {port} already in use?")
        except KeyboardInterrupt:
            server.terminate()
    return 0


def _build(osrm: Path, region: Path) -> Path:
    """Once for each map. Answers cached from another map are dropped."""
    with region.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:16]
    folder = data_folder() / "maps" / digest
    source = folder / ("region.osm.pbf" if region.suffix == ".pbf" else f"region{region.suffix}")
    built, done, last = folder / "region.osrm", folder / "built", folder.parent / "last-served"
    if not done.exists():
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(region, source)
        profile = osrm / "share" / "profiles" / "car.lua"
        for program, *arguments in (
            ("osrm-extract", "-p", str(profile), str(source)),
            ("osrm-partition", str(built)),
            ("osrm-customize", str(built)),
        ):
            print(f"Building the roads: {program}", file=sys.stderr)
            step = subprocess.run(
                [osrm / "bin" / program, *arguments],
                capture_output=True,
                text=True,
                errors="replace",
            )
            if step.returncode:
                shutil.rmtree(folder)
                raise InputError(
                    f"{program} failed on {region}: {(step.stderr or step.stdout)[-400:].strip()}"
                )
        source.unlink()
        done.touch()
    if not last.exists() or last.read_text() != digest:
        forget_roads()
        last.write_text(digest)
    return built
