"""Download buttons that still answer while their page is being drawn again."""

import time
from collections.abc import Callable
from contextlib import suppress

import streamlit as st
from streamlit import runtime
from streamlit.runtime.media_file_manager import MediaFileManager

from vspa_core.day.day import Day
from vspa_core.exports.driver_sheets import file_stem

_LINGER_S = 30


def download(
    label: str, day: Day, ending: str, content: Callable[[], bytes | str], *, primary: bool = False
) -> None:
    """The file is made only when it is asked for."""
    _linger_in_this_server()
    st.download_button(
        label,
        content,
        file_stem(day.name) + ending,
        on_click="ignore",
        icon=":material/download:",
        type="primary" if primary else "secondary",
    )


@st.cache_resource(show_spinner=False)
def _linger_in_this_server() -> None:
    if runtime.exists():
        linger(runtime.get_instance().media_file_mgr)


def linger(files: MediaFileManager, clock: Callable[[], float] = time.monotonic) -> None:
    """Keeps each file and each button's recipe for a while after no page shows it.

    Streamlit drops them whenever any tab ends a run, so a click during a redraw would fail.
    """
    sweep, unused_since = files.remove_orphaned_files, dict[str, float]()

    def sweep_the_old() -> None:
        nonlocal unused_since
        # These names are Streamlit's own. If they change, its plain sweep still runs.
        with suppress(AttributeError), files._lock:
            holders, now = files._files_by_session_and_coord, clock()
            holders.pop(__name__, None)
            shown = {key for held in holders.values() for key in held.values()}
            known = {*files._deferred_callables, *files._file_metadata}
            unused_since = {key: unused_since.get(key, now) for key in known - shown}
            holders[__name__] = {
                key: key for key in known if now - unused_since.get(key, now) < _LINGER_S
            }
        sweep()

    files.remove_orphaned_files = sweep_the_old  # type: ignore[method-assign]
