"""The figures of a study's finished runs, a small file each. They hold nothing about passengers."""

import time
from contextlib import suppress
from pathlib import Path

import msgspec

from vspa_core.folders import data_folder, private_folder
from vspa_core.planning.study import Outcome

_KEPT_S = 30 * 24 * 3600


class StudyRuns:
    """With `fresh`, earlier runs are ignored. `problem` says why runs could not be written."""

    def __init__(self, *, on_disk: bool = True, fresh: bool = False) -> None:
        self.problem = ""
        self._known: dict[str, Outcome] = {}
        self._folder = data_folder() / "study-runs" if on_disk else None
        self._fresh = fresh
        with suppress(OSError):
            for path in self._folder.glob("*.json") if self._folder else ():
                if path.stat().st_mtime < time.time() - _KEPT_S:
                    path.unlink()

    def _path(self, key: str) -> Path | None:
        return self._folder and self._folder / f"{key}.json"

    def get(self, key: str) -> Outcome | None:
        if key not in self._known and not self._fresh and (path := self._path(key)):
            # A file that was cut short is a run to do again.
            with suppress(OSError, msgspec.MsgspecError):
                return msgspec.json.decode(path.read_bytes(), type=Outcome)
        return self._known.get(key)

    def put(self, key: str, outcome: Outcome) -> None:
        self._known[key] = outcome
        if path := self._path(key):
            try:
                private_folder(path.parent)
                path.write_bytes(msgspec.json.encode(outcome, enc_hook=float))
            except OSError as error:
                self.problem = f"{path.parent} cannot be written: {error.strerror}"
