"""Who may open the dashboard. It holds names, phones and homes."""

import hmac
import ipaddress
import os
import threading
import time

import streamlit as st

NEEDS_LOGIN = (
    "Listening beyond this computer needs a login. Set VSPA_PASSWORD, or give Streamlit's [auth] "
    "in secrets.toml with VSPA_USERS, or use --demo, which stores nothing."
)
_WRONG_GUESS_S = 1.0
_guessing = threading.Lock()


def is_demo() -> bool:
    return os.environ.get("VSPA_DEMO") == "1"


def is_loopback(address: str | None) -> bool:
    try:
        return address == "localhost" or ipaddress.ip_address(address or "").is_loopback
    except ValueError:
        return False


def shared_password() -> str:
    return os.environ.get("VSPA_PASSWORD", "")


def _allowed_users() -> list[str]:
    return os.environ.get("VSPA_USERS", "").lower().replace(",", " ").split()


def _has_oidc() -> bool:
    try:
        return bool(st.secrets.get("auth", {}).get("client_id"))
    except FileNotFoundError:
        return False


def may_listen_on(address: str | None) -> bool:
    return is_loopback(address) or is_demo() or bool(shared_password()) or _has_oidc()


def user_is_allowed(email: str) -> bool:
    """With no list, anyone whom the provider lets in. An entry is an address, or @ and a domain."""
    allowed, email = _allowed_users(), email.lower()
    return not allowed or email in allowed or f"@{email.rpartition('@')[2]}" in allowed


def admit_visitor() -> bool:
    """Shows the login, or the refusal, when the answer is no."""
    if not may_listen_on(st.get_option("server.address")):
        st.error(NEEDS_LOGIN)
        return False
    if shared_password():
        return bool(st.session_state.get("logged_in")) or _ask_password()
    if is_demo() or not _has_oidc():
        return True
    if not st.user.is_logged_in:
        st.button("Log in", on_click=st.login, type="primary")
        return False
    if st.user.get("email_verified") is False or not user_is_allowed(str(st.user.get("email", ""))):
        st.error("This account may not open the dashboard.")
        st.button("Log out", on_click=st.logout)
        return False
    return True


def _ask_password() -> bool:
    with st.columns(3)[1].form("login"):
        st.subheader("VSPA")
        typed = st.text_input("Password", type="password")
        if st.form_submit_button("Log in", type="primary"):
            # Guesses queue behind each other, however many tabs make them.
            with _guessing:
                if hmac.compare_digest(typed.encode(), shared_password().encode()):
                    st.session_state["logged_in"] = True
                    st.rerun()
                time.sleep(_WRONG_GUESS_S)
            st.error("That is not the password.")
    return False
