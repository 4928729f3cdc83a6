"""Each set-up is tried on loopback, where no login is otherwise needed."""

import os
import subprocess
import sys

import pytest
import streamlit as st
from streamlit import config
from streamlit.runtime.secrets import Secrets
from streamlit.testing.v1 import AppTest
from support.builders import ROOT
from support.servers import free_port

from vspa_app import access

SHARED = '[auth]\nredirect_uri = "http://127.0.0.1:1/oauth2callback"\ncookie_secret = "made up"\n'
PROVIDER = 'client_id = "a"\nclient_secret = "b"\nserver_metadata_url = "http://127.0.0.1:1"\n'


def guarded_page():
    import streamlit as st

    from vspa_app import access

    if access.admit_visitor():
        st.text("Passengers' homes")


@pytest.fixture
def visit(tmp_path, monkeypatch):
    """Gives the page's words and its buttons."""
    path, get_option = tmp_path / "secrets.toml", config.get_option
    options = {"secrets.files": [str(path)], "server.address": "127.0.0.1"}
    for module in (config, st):
        monkeypatch.setattr(module, "get_option", lambda key: options.get(key) or get_option(key))
    monkeypatch.setattr(st, "secrets", Secrets())
    monkeypatch.setattr(Secrets, "_maybe_install_file_watchers", lambda _: None)

    def run(secrets, **environment):
        if secrets is not None:
            path.write_bytes(secrets if isinstance(secrets, bytes) else secrets.encode())
        for name, value in environment.items():
            monkeypatch.setenv(name, value)
        page = AppTest.from_function(guarded_page, default_timeout=60).run()
        assert not page.exception
        return " ".join(text.value for text in page.text), [b.label for b in page.button]

    return run


@pytest.mark.parametrize("secrets", [None, "", '[maps]\nclient_id = "of another app"'])
def test_with_no_sign_of_a_login_loopback_is_open(visit, secrets):
    assert visit(secrets) == ("Passengers' homes", [])


@pytest.mark.parametrize("users", [{}, {"VSPA_USERS": "@example.com"}])
@pytest.mark.parametrize(
    ("secrets", "cause"),
    [
        (SHARED + "client_id = unquoted", "line 4"),
        ((SHARED + PROVIDER).encode("utf-16"), "cannot be read"),
        ("[auth]", "lacks redirect_uri, cookie_secret"),
        (SHARED, "lacks client_id"),
        (SHARED + PROVIDER.replace('"b"', '""'), "lacks client_secret"),
        (SHARED + '[auth.microsoft]\nclient_id = "a"', "[auth.microsoft] in secrets.toml lacks"),
        (SHARED + "[auth.our_firm]\n" + PROVIDER, "underscore"),
        (SHARED.replace("/oauth2callback", "") + PROVIDER, "must end in"),
        (SHARED.replace("[auth]", "[login]") + PROVIDER, "[auth]"),
        ("auth = true", "[auth]"),
    ],
)
def test_a_broken_login_closes_the_door_and_says_why(visit, secrets, cause, users):
    words, buttons = visit(secrets, **users)
    assert (cause in words, "homes" in words, buttons) == (True, False, [])


@pytest.mark.parametrize(
    ("secrets", "environment", "cause"),
    [
        (None, {"VSPA_USERS": "a@example.com"}, "no secrets.toml"),
        (None, {"VSPA_USERS": "a@example.com", "VSPA_PASSWORD": "x"}, "no secrets.toml"),
        (SHARED + PROVIDER, {"VSPA_USERS": " "}, "names nobody"),
        (None, {"VSPA_PASSWORD": ""}, "empty"),
    ],
)
def test_a_variable_is_a_sign_too(visit, secrets, environment, cause):
    words, buttons = visit(secrets, **environment)
    assert (cause in words, "homes" in words, buttons) == (True, False, [])


def test_without_authlib_the_door_is_closed_with_the_cure(visit, monkeypatch):
    monkeypatch.setitem(sys.modules, "authlib.integrations.starlette_client", None)
    assert visit(SHARED + PROVIDER) == (
        'A package is missing: run pip install "streamlit[auth]".',
        [],
    )


def test_every_provider_gets_a_button(visit):
    secrets = (
        f"{SHARED}{PROVIDER}client_kwargs = {{ prompt = 'login' }}\n[auth.microsoft]\n{PROVIDER}"
    )
    assert visit(secrets) == ("", ["Log in with Microsoft", "Log in"])


def test_a_bare_domain_is_not_an_address_in_it(monkeypatch):
    monkeypatch.setenv("VSPA_USERS", "@example.com")
    claimed = ("a@example.com", "example.com", "@example.com", "")
    assert [*map(access.user_is_allowed, claimed)] == [True, False, False, False]


def test_secrets_that_stop_streamlit_itself_are_named_without_a_traceback(tmp_path):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit/secrets.toml").write_text(SHARED + PROVIDER, encoding="utf-16")
    done = subprocess.run(
        [sys.executable, "-m", "vspa_app", "--no-browser", "--port", str(free_port())],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "secrets.toml cannot be read" in done.stderr
