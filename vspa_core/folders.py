"""Where VSPA keeps the user's data."""

import os
from pathlib import Path

from platformdirs import user_data_path


def data_folder() -> Path:
    """`VSPA_HOME`, or the system's folder for a user's application data. It may not exist yet."""
    home = os.environ.get("VSPA_HOME")
    return Path(home).expanduser() if home else user_data_path("vspa", appauthor=False)
