"""Starts the dashboard."""

import argparse
import os

from streamlit.web import cli as streamlit_cli

from vspa_app import access
from vspa_app.resources import SITE
from vspa_app.state.jobs import stop_all
from vspa_core.errors import InputError
from vspa_core.remote.session import is_loopback


def serve_dashboard(arguments: argparse.Namespace) -> int:
    if arguments.demo:
        os.environ["VSPA_DEMO"] = "1"
    if not access.may_listen_on(arguments.host):
        raise InputError(access.NEEDS_LOGIN)
    flags = [f"--server.address={arguments.host}", "--browser.gatherUsageStats=false"]
    if not is_loopback(arguments.host) or arguments.demo or access.shared_password():
        # Behind a login, a proxy may pass on any name.
        flags.append("--server.allowedHosts=*")
    elif arguments.host not in ("127.0.0.1", "localhost"):
        flags.append(f"--server.allowedHosts={arguments.host}")
    if arguments.port:
        flags.append(f"--server.port={arguments.port}")
    if arguments.no_browser:
        flags.append("--server.headless=true")
    try:
        streamlit_cli.main(["run", str(SITE / "dashboard.py"), *flags], standalone_mode=False)
    except (ValueError, AttributeError, OSError):
        # Streamlit cannot start with some faults of secrets.toml. This names such a fault.
        access.oidc_providers()
        raise
    stop_all()
    return 0
