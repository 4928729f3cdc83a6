"""One browser tab's day: its history, its saving and its background work."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from vspa_app.resources import SAMPLES, SITE
from vspa_app.state.searches import Searches
from vspa_app.state.studies import Studies, curve_key
from vspa_core.day.day import Day
from vspa_core.day.history import History
from vspa_core.errors import ConflictError, StoreError, VspaError
from vspa_core.files.bookings.loading import load_table, read_file
from vspa_core.files.settings_file import read_settings
from vspa_core.model.reading import Geocoding
from vspa_core.model.settings import Display, Settings
from vspa_core.planning.answers import point_at
from vspa_core.store.store import Store, default_path, new_day_id

_MOST_DEMO_DAYS = 20


def sample_day(name: str) -> Day:
    bookings, settings_file = (SITE / "sample_data" / file for file in SAMPLES[name])
    settings = read_settings(settings_file)
    return Day(
        name=name,
        table=load_table(read_file(bookings), settings.importing).table,
        settings=settings,
    )


class Workspace:
    """`message` is shown once. `save_problem` stays until a save succeeds."""

    def __init__(self, *, demo: bool, day_id: str | None = None) -> None:
        self.demo = demo
        self.searches, self.studies = Searches(), Studies()
        self.message = self.store_problem = ""
        self.save_problem: StoreError | None = None
        self.selected: str | None = None
        # A new run of the page can start while the last one is still ending.
        self._lock = threading.RLock()
        try:
            self.store = Store(None if demo else default_path())
        except StoreError as error:
            self.store, self.store_problem = Store(None), str(error)
        self._open_last(day_id)

    def _open_last(self, wanted: str | None = None) -> None:
        with self.reporting():
            ids = [entry.id for entry in self.store.days()]
            if ids:
                self.open(wanted if wanted in ids else ids[0])
                return
        self.open_new(sample_day(next(iter(SAMPLES))))

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Turns a failure into a message on the page."""
        try:
            yield
        except VspaError as error:
            self.message = str(error)

    @property
    def day(self) -> Day:
        return self.history.present

    def allowed(self, settings: Settings) -> Settings:
        """A demo's visitor must not make the server call any address."""
        if not self.demo:
            return settings
        tiles = Display().tile_url if settings.display.tile_url else ""
        return replace(
            settings,
            travel=replace(settings.travel, osrm_url=None),
            geocoding=Geocoding(),
            display=replace(settings.display, tile_url=tiles),
        )

    def _show(self, day_id: str, day: Day, revision: int) -> None:
        with self._lock:
            self.stop_work()
            self.day_id, self._revision, self._saved = day_id, revision, day if revision else None
            self.history = History(day.with_settings(self.allowed(day.settings)))
            self.selected = self.save_problem = None

    def open(self, day_id: str) -> None:
        self._show(day_id, *self.store.load(day_id))
        with suppress(StoreError):
            self.store.mark_used(day_id)

    def open_new(self, day: Day) -> None:
        self._show(new_day_id(), day, 0)
        if self.demo:
            for entry in self.store.days()[_MOST_DEMO_DAYS:]:
                self.store.delete(entry.id)

    def delete(self, day_id: str) -> None:
        self.store.delete(day_id)
        if day_id == self.day_id:
            self.stop_work()
            self.searches = Searches()
            self._open_last()

    def edit(self, label: str, change: Callable[[Day], Day]) -> None:
        """One step that can be undone. A change that fails leaves the day as it was."""
        with self._lock, self.reporting():
            day = change(self.day)
            self.history = self.history.edited(label, day.with_settings(self.allowed(day.settings)))

    def change_settings(self, label: str, change: Callable[[Settings], Settings]) -> None:
        self.edit(label, lambda day: day.with_settings(self.allowed(change(day.settings))))

    def set_service(self, **changes: float) -> None:
        self.change_settings("service level", lambda settings: settings.with_service(**changes))

    def undo(self) -> None:
        self.searches.abandon()
        self.history = self.history.undone()

    def redo(self) -> None:
        self.searches.abandon()
        self.history = self.history.redone()

    def plan_again(self) -> None:
        self.searches.forget(self.day)
        self.edit("planning again", lambda day: replace(day, stale=True))

    def refresh_plan(self) -> Day:
        with self._lock:
            day = self.day
            point = point_at(
                self.studies.curves.latest(curve_key(day)) or (), day.settings.service.alpha
            )
            hints = [point.plan] if point and point.plan else []
            self.history = self.history.amended(self.searches.planned(day, hints))
            return self.day

    def save(self) -> None:
        with self._lock:
            if (day := self.day) is self._saved:
                return
            try:
                self._revision = self.store.save(self.day_id, day, self._revision)
                self._saved, self.save_problem = day, None
            except StoreError as error:
                self.save_problem = error

    @property
    def in_conflict(self) -> bool:
        return isinstance(self.save_problem, ConflictError)

    def keep_as_copy(self) -> None:
        history = self.history
        self.open_new(self.day)
        self.history = history.amended(replace(self.day, name=f"{self.day.name} (copy)"))

    def take_theirs(self) -> None:
        """This tab's version stays one undo away."""
        mine = self.history
        self._open_last(self.day_id)
        self.history = mine.edited("loading the other tab's version", self.day)

    def stop_work(self) -> None:
        self.searches.abandon()
        self.studies.stop()
