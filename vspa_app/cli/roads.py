"""Builds and serves a local OSRM from an OpenStreetMap extract."""

import bz2
import gzip
import hashlib
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from vspa_app.cli.osrm_programs import Osrm, find_osrm, how_to_install
from vspa_core.errors import InputError
from vspa_core.folders import data_folder, private_folder
from vspa_core.travel import forget_roads


def serve_roads(region: Path, port: int) -> int:
    if not region.is_file():
        raise InputError(f"{region} is not a file. Give an OpenStreetMap extract (.osm.pbf)")
    if not 0 < port < 65536:
        raise InputError(f"--port must be from 1 to 65535, not {port}")
    if (osrm := find_osrm()) is None:
        raise InputError(how_to_install())
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        maps = private_folder(data_folder() / "maps")
        with _reserved(port, maps):
            folder = maps / _digest(region)
            if not (_is_built(folder, osrm) and _serve(osrm, folder, port) is None):
                # Also when a finished build does not load, as its files may be damaged.
                _build(osrm, region, folder)
                if cause := _serve(osrm, folder, port):
                    raise InputError(f"OSRM cannot serve {region}: {cause}")
    except OSError as error:
        raise InputError(f"The roads cannot be built or served: {error}") from error
    return 0


@contextmanager
def _reserved(port: int, maps: Path) -> Iterator[None]:
    """OSRM would share a busy port. The lock covers the time before a server listens."""
    with closing(sqlite3.connect(maps / f"port-{port}.lock", timeout=0)) as lock:
        try:
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            raise _busy(port) from error
        _require_free(port)
        yield


def _is_listening(port: int) -> bool:
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
        return True
    return False


def _require_free(port: int) -> None:
    if _is_listening(port):
        raise _busy(port)


def _busy(port: int) -> InputError:
    return InputError(f"Port {port} is already in use. Stop what uses it, or give another --port")


def _digest(region: Path) -> str:
    with region.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def _is_built(folder: Path, osrm: Osrm) -> bool:
    """OSRM reads only what its own version built."""
    stamp = folder / "built"
    return stamp.exists() and stamp.read_text() == osrm.version()


def _build(osrm: Osrm, region: Path, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    built = private_folder(folder) / "region.osrm"
    try:
        source = _unpacked(region, folder)
        for program, *arguments in (
            ("osrm-extract", "-p", str(osrm.profile), str(source)),
            ("osrm-partition", str(built)),
            ("osrm-customize", str(built)),
        ):
            print(f"Building the roads: {program}", file=sys.stderr)
            if (step := osrm.run(program, *arguments)).returncode:
                raise InputError(f"{program} failed on {region}: {step.stdout[-400:].strip()}")
    except BaseException:
        shutil.rmtree(folder)
        raise
    source.unlink()
    (folder / "built").write_text(osrm.version())


def _unpacked(region: Path, folder: Path) -> Path:
    """OSRM goes by a file's ending, so the copy is named for what it holds."""
    with region.open("rb") as file:
        start = file.read(3)
    packing = bz2 if start == b"BZh" else gzip if start[:2] == b"\x1f\x8b" else None
    try:
        with packing.open(region) if packing else region.open("rb") as file:
            is_pbf = b"OSMHeader" in file.read(32)
            source = folder / ("region.osm.pbf" if is_pbf else "region.osm")
            file.seek(0)
            with source.open("wb") as copy:
                shutil.copyfileobj(file, copy)
    except EOFError as error:
        raise InputError(f"{region} is cut short. Download it again") from error
    return source


def _serve(osrm: Osrm, folder: Path, port: int) -> str | None:
    """Until it is interrupted. Returns OSRM's complaint when it cannot start."""
    _require_free(port)
    last, serving = folder.parent / f"port-{port}.map", f"{folder.name} {osrm.version()}"
    if not last.exists() or last.read_text() != serving:
        forget_roads()
        last.write_text(serving)
    options = ["-a", "MLD", "-i", "127.0.0.1", "-p", str(port), "-l", "WARNING"]
    command = [str(osrm.programs / "osrm-routed"), *options, str(folder / "region.osrm")]
    with (
        tempfile.TemporaryFile("w+", errors="replace") as log,
        subprocess.Popen(command, env=osrm.environment, stdout=log, stderr=log) as server,
    ):

        def complaint() -> str:
            log.seek(0)
            return log.read()[-400:].strip() or f"exit status {server.returncode}"

        try:
            while not _is_listening(port):
                if server.poll() is not None:
                    return complaint()
                time.sleep(0.1)
            url = f"http://127.0.0.1:{port}"
            print(f'Serving roads. Under [travel], set osrm_url = "{url}"', file=sys.stderr)
            if server.wait():
                raise InputError(f"OSRM stopped: {complaint()}")
        except KeyboardInterrupt:
            server.terminate()
    return None
