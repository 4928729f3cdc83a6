"""Servers on loopback: the real OSRM, the dashboard, and stand-ins that record their requests."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from support.builders import ROOT, shared
from vspa_app.cli.osrm_programs import find_osrm


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def vspa_process(arguments, home, port, *, installed=False, **environment):
    """With `installed`, runs the command that VSPA_COMMAND names, if there is one."""
    command = installed and os.environ.get("VSPA_COMMAND")
    environment = {
        **os.environ,
        "VSPA_HOME": str(home),
        "PYTHONPATH": "" if command else str(ROOT),
        **environment,
    }
    program = [command] if command else [sys.executable, "-m", "vspa_app"]
    home.mkdir(parents=True, exist_ok=True)
    with subprocess.Popen(
        [*program, *arguments, "--port", str(port)],
        env=environment,
        cwd=home,
        stdout=subprocess.DEVNULL,
    ) as process:
        try:
            for _ in range(1200):
                assert process.poll() is None, "the server ended"
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.1)
            yield process
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(3)
            process.kill()


def osrm_programs():
    if (programs := find_osrm()) is None:
        pytest.skip("the OSRM programs are missing; set VSPA_OSRM (see docs/roads-and-fleet.md)")
    return programs


@contextmanager
def osrm_server(home):
    region, programs, port = shared("malta/malta.osm.pbf"), osrm_programs(), free_port()
    with vspa_process(["roads", str(region)], home, port, VSPA_OSRM=str(programs.home)):
        yield f"http://127.0.0.1:{port}"


@contextmanager
def stand_in(answer):
    """`answer(path)` gives the status, the JSON body, and any (name, value) of headers.

    A POST's form comes as the path's query. Yields the URL, and each (path, headers, time).
    """
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append((self.path, self.headers, time.monotonic()))
            status, body, *headers = answer(self.path)
            with suppress(OSError):
                self.send_response(status)
                self.send_header("Content-Type", "application/json")
                for header in headers:
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(json.dumps(body).encode())

        def do_POST(self):
            self.path += "?" + self.rfile.read(int(self.headers["Content-Length"])).decode()
            self.do_GET()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", requests
        finally:
            server.shutdown()
