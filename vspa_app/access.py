"""Who may open the dashboard. It holds names, phones and homes.

Any sign that a login was intended closes the door until that login works.
"""

import hmac
import importlib
import os
import secrets
import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import streamlit as st

from vspa_core.errors import InputError
from vspa_core.remote.session import is_loopback

NEEDS_LOGIN = (
    "Listening beyond this computer needs a login. Set VSPA_PASSWORD, or give Streamlit's [auth] "
    "in secrets.toml with VSPA_USERS, or use --demo, which stores nothing."
)
_SHARED_KEYS = ("redirect_uri", "cookie_secret")
_PROVIDER_KEYS = ("client_id", "client_secret", "server_metadata_url")
_WRONG_GUESS_S = 1.0
_REMEMBERED_S = 12 * 3600
_guessing = threading.Lock()
# For each browser that gave the password: that password, and until when it is remembered.
_tickets: dict[str, tuple[str, float]] = {}


def is_demo() -> bool:
    return os.environ.get("VSPA_DEMO") == "1"


def shared_password() -> str:
    return os.environ.get("VSPA_PASSWORD", "")


def _allowed_users() -> list[str]:
    return os.environ.get("VSPA_USERS", "").lower().replace(",", " ").split()


def user_is_allowed(email: str) -> bool:
    """With no list, anyone whom the provider lets in. An entry is an address, or @ and a domain."""
    allowed, (name, at, domain) = _allowed_users(), email.lower().rpartition("@")
    return not allowed or bool(name and (name + at + domain in allowed or at + domain in allowed))


def _read_secrets() -> dict[str, Any]:
    try:
        return st.secrets.to_dict()
    except (OSError, ValueError) as error:
        if any(Path(path).exists() for path in st.get_option("secrets.files")):
            raise InputError(f"secrets.toml cannot be read: {error.__cause__ or error}") from error
        return {}


def _mentions_login(table: Mapping[str, Any]) -> bool:
    return any(
        key.lower() in ("auth", "cookie_secret", "server_metadata_url")
        or (isinstance(value, Mapping) and _mentions_login(value))
        for key, value in table.items()
    )


def oidc_providers() -> list[str]:
    """Their names, with "default" for an unnamed one. Raises InputError for a broken login."""
    given = _read_secrets()  # First, as it may set the two variables.
    auth = given.get("auth")
    if "VSPA_USERS" in os.environ and not _allowed_users():
        raise InputError("VSPA_USERS is set, but names nobody")
    if not isinstance(auth, Mapping):
        if _allowed_users():
            raise InputError("VSPA_USERS is set, but no secrets.toml with [auth] was found")
        if _mentions_login(given):
            raise InputError("secrets.toml has login keys, but no table headed [auth]")
        if os.environ.get("VSPA_PASSWORD") == "":
            raise InputError("VSPA_PASSWORD is set, but empty")
        return []
    providers = {
        name: table
        for name, table in auth.items()
        if isinstance(table, Mapping) and name != "client_kwargs"
    }
    _require_keys("[auth]", auth, _SHARED_KEYS)
    for name, table in providers.items():
        if "_" in name:
            raise InputError(f"The name of [auth.{name}] may not hold an underscore")
        _require_keys(f"[auth.{name}]", table, _PROVIDER_KEYS)
    if not providers or "client_id" in auth:
        _require_keys("[auth]", auth, _PROVIDER_KEYS)
        providers["default"] = auth
    if not str(auth["redirect_uri"]).endswith("/oauth2callback"):
        raise InputError("redirect_uri under [auth] must end in /oauth2callback")
    try:
        importlib.import_module("authlib.integrations.starlette_client")
    except ImportError as error:
        raise InputError('A package is missing: run pip install "streamlit[auth]"') from error
    return list(providers)


def _require_keys(heading: str, table: Mapping[str, Any], keys: tuple[str, ...]) -> None:
    if missing := [key for key in keys if not (table.get(key) and isinstance(table[key], str))]:
        raise InputError(f"{heading} in secrets.toml lacks {', '.join(missing)}")


def may_listen_on(address: str | None) -> bool:
    return is_loopback(address) or is_demo() or bool(oidc_providers() or shared_password())


def admit_visitor() -> bool:
    """Shows the login, or the refusal, when the answer is no. All logins set up apply."""
    try:
        providers = [] if is_demo() else oidc_providers()
        if not may_listen_on(st.get_option("server.address")):
            st.error(NEEDS_LOGIN)
            return False
    except InputError as error:
        st.error("The dashboard is closed, as its login is not set up properly.")
        st.text(f"{error}.")
        return False
    if providers and not _has_account(providers):
        return False
    return not shared_password() or _is_remembered() or _ask_password()


def logout_button() -> None:
    """Shows nothing when there is no login."""
    if st.user.get("is_logged_in") or shared_password():
        st.button("Log out", on_click=_log_out, icon=":material/logout:")


def _log_out() -> None:
    _tickets.pop(st.session_state.pop("ticket", ""), None)
    st.session_state.pop("logged_in", None)
    if st.user.get("is_logged_in"):
        st.logout()


def _has_account(providers: list[str]) -> bool:
    email = str(st.user.get("email") or "")
    # Some providers send this flag as text.
    verified = str(st.user.get("email_verified")).lower() != "false"
    if st.user.get("is_logged_in") and verified and user_is_allowed(email):
        return True
    with st.columns(3)[1].container(border=True):
        st.subheader("VSPA")
        if st.user.get("is_logged_in"):
            st.error("This account may not open the dashboard.")
            st.text(email if email and verified else "Its provider gave no verified address.")
            logout_button()
            return False
        for name in providers:
            label = "Log in" if name == "default" else f"Log in with {name.capitalize()}"
            st.button(label, on_click=st.login, args=(name,), type="primary")
    return False


def _cookie_name() -> str:
    return f"vspa_login_{st.get_option('server.port')}"  # A host's ports share their cookies.


def _is_remembered() -> bool:
    """A tab that is open stays in past the ticket's time, but not past a logout."""
    state = st.session_state
    ticket = state.get("ticket") or st.context.cookies.get(_cookie_name(), "")
    password, until = _tickets.get(ticket, (None, 0.0))
    if password != shared_password() or not (state.get("logged_in") or time.time() < until):
        return False
    state["ticket"], state["logged_in"] = ticket, True
    return True


def _ask_password() -> bool:
    # The browser is given a new, worthless ticket, which the right password then makes good.
    ticket = st.session_state.setdefault("offered_ticket", secrets.token_urlsafe(32))
    st.html(
        f"""<script>{{
        const keep = () => document.cookie = "{_cookie_name()}={ticket}; Path=/; SameSite=Strict"
            + (location.protocol === "https:" ? "; Secure" : "");
        keep();
        document.addEventListener("input", event => event.target.type === "password" && keep());
        }}</script>""",
        unsafe_allow_javascript=True,
    )
    with st.columns(3)[1].form("login"):
        st.subheader("VSPA")
        typed = st.text_input("Password", type="password")
        if st.form_submit_button("Log in", type="primary"):
            # Guesses queue behind each other, however many tabs make them.
            with _guessing:
                if hmac.compare_digest(typed.encode(), shared_password().encode()):
                    _tickets[ticket] = typed, time.time() + _REMEMBERED_S
                    st.session_state["ticket"] = st.session_state.pop("offered_ticket")
                    st.rerun()
                time.sleep(_WRONG_GUESS_S)
            st.error("That is not the password.")
    return False
