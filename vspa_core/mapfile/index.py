"""Each map file is indexed once, into the data folder, and again only when it changes."""

import hashlib
import logging
import os
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from vspa_core.errors import InputError, StoreError, VspaError
from vspa_core.folders import data_folder, private_folder

MOST_BYTES = 300 * 1024**2
# Raise it with any change to what build.py or words.py writes.
_FORMAT = 1


@dataclass(frozen=True)
class MapIndex:
    path: Path

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(f"{self.path.as_uri()}?mode=ro", uri=True)) as database:
                yield database
        except sqlite3.DatabaseError as error:
            with suppress(OSError):
                self.path.unlink()
            raise StoreError(
                f"The map file's index could not be read ({error}). Try again, and it is made anew"
            ) from error


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _locate(file: str) -> tuple[Path, MapIndex]:
    try:
        source = Path(file).expanduser().resolve()
        facts = source.stat()
        if not source.is_file():
            raise InputError(f"The map file {file} is not a file. Name the .osm.pbf itself")
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"The map file {file} cannot be read: {cause}") from error
    if facts.st_size > MOST_BYTES:
        raise InputError(
            f"The map file {source.name} is {facts.st_size / 1024**2:,.0f} MB, and the most that "
            f"VSPA takes is {MOST_BYTES // 1024**2} MB. Use an extract of a smaller region"
        )
    name = f"{_digest(str(source))}-{_digest(facts.st_size, facts.st_mtime_ns, _FORMAT)}.sqlite"
    return source, MapIndex(data_folder().absolute() / "maps" / name)


def open_index(file: str, on_progress: Callable[[float], None] = lambda share: None) -> MapIndex:
    """`on_progress` is called only if the index has to be made."""
    source, index = _locate(file)
    if index.path.exists():
        return index
    from vspa_core.mapfile.build import build  # Most runs need not load osmium.

    on_progress(0.0)
    draft = index.path.with_suffix(f".{os.getpid()}-{threading.get_ident()}.draft")
    try:
        private_folder(draft.parent)
        draft.unlink(missing_ok=True)
        with closing(sqlite3.connect(draft)) as database, database:
            build(source, database, on_progress)
        draft.replace(index.path)
    except (OSError, sqlite3.Error) as error:
        raise StoreError(
            f"The map file's index cannot be written to {draft.parent}: {error}"
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()
    for older in index.path.parent.glob(f"{index.path.name.partition('-')[0]}-*.sqlite"):
        if older != index.path:
            with suppress(OSError):
                older.unlink()
    return index


class Indexing:
    """A map file's state, for pages that cannot wait: `index`, `error`, or the `share` done."""

    def __init__(self, index: MapIndex | None = None, error: str = "") -> None:
        self.index, self.error, self.share = index, error, 0.0
        self._stopped = False

    @property
    def running(self) -> bool:
        return not (self.index or self.error)

    def stop(self) -> None:
        self._stopped = True

    def run(self, file: str) -> None:
        try:
            self.index = open_index(file, self._advance)
        except VspaError as error:
            self.error = str(error)
        except Exception as error:
            logging.getLogger("vspa").exception("Indexing a map file failed")
            self.error = f"VSPA has a defect here ({type(error).__name__}); see the server's log"

    def _advance(self, share: float) -> None:
        self.share = share
        if self._stopped or not threading.main_thread().is_alive():
            raise InputError("Reading the map file was stopped")


_started: dict[MapIndex, Indexing] = {}
_starting = threading.Lock()


def indexing(file: str, *, again: bool = False) -> Indexing:
    """Starts the work in a thread that all tabs share. `again` retries after a failure."""
    try:
        _, index = _locate(file)
    except InputError as error:
        return Indexing(error=str(error))
    with _starting:
        if index.path.exists():
            return Indexing(index)
        state = _started.get(index)
        if state is None or state.index or (again and state.error):
            _started[index] = state = Indexing()
            threading.Thread(target=state.run, args=(file,), name="vspa-map", daemon=False).start()
        return state
