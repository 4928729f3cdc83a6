"""Where VSPA keeps the user's data, out of other users' sight."""

import os
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path


def data_folder() -> Path:
    """`VSPA_HOME`, or the system's folder for a user's application data. It may not exist yet."""
    home = os.environ.get("VSPA_HOME")
    return Path(home).expanduser() if home else _usual_folder()


def private_folder(folder: Path) -> Path:
    """Makes it if need be. One that the user chose and made keeps the access that they gave it."""
    if not folder.is_dir():
        if folder.parent != folder:
            private_folder(folder.parent)
        folder.mkdir(mode=0o700, exist_ok=True)
    elif folder == _usual_folder():
        _shut_others_out(folder)
    return folder


def keep_private(file: Path) -> None:
    """Makes it, empty, if need be."""
    private_folder(file.parent)
    # An existing file is not opened: closing it would drop SQLite's locks on it.
    with suppress(FileExistsError):
        file.touch(mode=0o600, exist_ok=False)
    _shut_others_out(file)


def _usual_folder() -> Path:
    return user_data_path("vspa", appauthor=False)


def _shut_others_out(path: Path) -> None:
    with suppress(OSError):
        if (mode := path.stat().st_mode) & 0o077:
            path.chmod(mode & 0o7700)
