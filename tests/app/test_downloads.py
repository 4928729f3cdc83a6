import pytest
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.media_file_storage import MediaFileStorageError
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from vspa_app.screens.common.downloads import linger


def test_a_click_on_a_button_that_was_just_redrawn_still_gets_its_file_and_nothing_piles_up():
    files, now = MediaFileManager(MemoryMediaFileStorage("/media")), [0]
    linger(files, lambda: now[0])

    def sweep_at(*seconds):
        for now[0] in seconds:
            files.remove_orphaned_files()

    button = files.add_deferred(lambda: b"sheets", "text/html", "1.2")
    sweep_at(0)
    files.clear_session_refs()
    sweep_at(1000, 1001)
    made = files.execute_deferred(button).removeprefix("/media/").partition(".")[0]
    sweep_at(1002, 1003, 1004)
    assert files.read_file(made).content == b"sheets"
    sweep_at(1100, 1101)
    assert files.read_file(made) is None
    with pytest.raises(MediaFileStorageError):
        files.execute_deferred(button)
