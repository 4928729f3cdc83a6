"""HTTP sessions that say who they are, never retry, and keep loopback away from proxies."""

import ipaddress
from urllib.parse import urlsplit

import requests

USER_AGENT = "VSPA-airport-shuttle-planner/1"


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def session_for(url: str) -> requests.Session:
    session, host = requests.Session(), urlsplit(url).hostname
    session.headers["User-Agent"] = USER_AGENT
    # A proxy would be shown passengers' homes that were meant to stay on this computer.
    session.trust_env = not (is_loopback(host) or host in ("0.0.0.0", "::"))
    return session
