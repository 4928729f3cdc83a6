"""One browser tab's day: its history, its saving and its background work."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from vspa_app.resources import SAMPLES, SITE
from vspa_app.state.proposals import Proposals
from vspa_app.state.searches import Searches
from vspa_app.state.studies import Studies
from vspa_core.day.day import Day
from vspa_core.day.dispatch import clock_time, ticked
from vspa_core.day.history import History
from vspa_core.day.rebasing import rebased
from vspa_core.day.steadying import steadied
from vspa_core.errors import ConflictError, ServiceError, StoreError, VspaError
from vspa_core.files.bookings.loading import load_table, read_file
from vspa_core.files.settings_file import read_settings
from vspa_core.model.plan import Method
from vspa_core.model.reading import Geocoding
from vspa_core.model.settings import Display, MapFile, Settings
from vspa_core.planning.solve import quick_plan
from vspa_core.store.store import Store, default_path, new_day_id

_MOST_DEMO_DAYS = 20
_SAVE_TRIES = 3


def sample_day(name: str) -> Day:
    bookings, settings_file = (SITE / "sample_data" / file for file in SAMPLES[name])
    settings = read_settings(settings_file)
    return Day(
        name=name,
        table=load_table(read_file(bookings), settings.importing).table,
        settings=settings,
    )


def _drawable(day: Day) -> Day:
    """A row that an older release planned may be refused now. The rest is then planned again."""
    with suppress(ServiceError):
        if day.plan and any(s.booking_id not in day.reading.by_id for s in day.plan.stops()):
            return replace(day, stale=True)
    return day


@contextmanager
def _explained(outcome: str) -> Iterator[None]:
    try:
        yield
    except ConflictError as clash:
        raise ConflictError(f"{outcome}, as another tab has just changed {clash}") from clash


class Workspace:
    """`message` is shown once. `save_problem` stays until a save succeeds.

    `arrivals` counts the times that another tab's work was taken in. `set_aside` is this tab's
    version of the day, with the reason, when the two could not be joined.
    """

    def __init__(self, *, demo: bool, day_id: str | None = None) -> None:
        self.demo = demo
        self.searches, self.studies, self.proposals = Searches(), Studies(), Proposals()
        self.arrivals = 0
        self.set_aside: tuple[Day, str] | None = None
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
            map=MapFile(),
            display=replace(settings.display, tile_url=tiles),
        )

    def _show(self, day_id: str, day: Day, revision: int) -> None:
        with self._lock:
            self.stop_work()
            self.day_id, self._revision, self._saved = day_id, revision, day if revision else None
            self.history = History(day.with_settings(self.allowed(day.settings)))
            self._noticed_revision = revision
            self.selected = self.save_problem = self.set_aside = None

    def open(self, day_id: str) -> None:
        day, revision = self.store.load(day_id)
        self._show(day_id, _drawable(day), revision)
        with suppress(StoreError):
            self.store.mark_used(day_id)

    def open_new(self, day: Day) -> None:
        with suppress(StoreError):
            day = replace(day, name=self.store.free_name(day.name))
        self._show(new_day_id(), day, 0)
        if self.demo:
            for entry in self.store.days()[_MOST_DEMO_DAYS:]:
                self.store.delete(entry.id)

    def open_sample(self, name: str) -> None:
        """Its saved copy, if there is one."""
        if saved := [entry.id for entry in self.store.days() if entry.name == name]:
            self.open(saved[0])
        else:
            self.open_new(sample_day(name))

    def delete(self, day_id: str) -> None:
        self.store.delete(day_id)
        if day_id == self.day_id:
            self.stop_work()
            self.searches = Searches()
            self._open_last()

    def edit(self, label: str, change: Callable[[Day], Day], seen: Day | None = None) -> None:
        """One step that can be undone. A change that fails leaves the day as it was.

        With `seen`, it is made to the day that was on screen, and carried over to the present one.
        """
        with self._lock, self.reporting():
            day = change(seen or self.day)
            if seen and seen is not self.day:
                with _explained(f"The {label} was not made"):
                    day = rebased(seen, day, self.day)
            self.history = self.history.edited(label, day.with_settings(self.allowed(day.settings)))

    def change_settings(self, label: str, change: Callable[[Settings], Settings]) -> None:
        self.edit(label, lambda day: day.with_settings(self.allowed(change(day.settings))))

    def set_service(self, **changes: float) -> None:
        self.change_settings("service level", lambda settings: settings.with_service(**changes))

    def undo(self) -> None:
        self.searches.abandon()
        with self._lock, self.reporting(), _explained("That cannot be undone"):
            self.history = self.history.undone()

    def redo(self) -> None:
        self.searches.abandon()
        with self._lock, self.reporting(), _explained("That cannot be redone"):
            self.history = self.history.redone()

    @property
    def looking_at(self) -> Method | None:
        return self.proposals.method

    def look_at(self, method: Method | None) -> None:
        """Shows another method's plan and changes nothing. The day's own method ends the look."""
        self.proposals.look_at(None if method == self.day.method else method)

    def plan_again(self) -> None:
        self.proposals.look_at(self.day.method)

    def shown_day(self) -> Day:
        return self.proposals.shown(self.day)

    def adopt(self, proposal: Day, seen: Day) -> None:
        self.proposals.look_at(None)
        self.searches.forget(proposal)
        self.edit("adoption of a plan", lambda _: proposal, seen)

    def refresh_plan(self) -> Day:
        with self._lock:
            day = self.searches.planned(self.day)
            if day.plan and day.plan is not self.day.plan:
                day = replace(day, plan=steadied(day, day.plan))
            self.history = self.history.amended(day)
            self.proposals.update(self.day, self.searches.pools.of(self.day))
            return self.day

    def _stored_revision(self) -> int:
        with suppress(StoreError):
            return self.store.revision(self.day_id)
        return self._noticed_revision

    def is_behind(self) -> bool:
        """Whether `catch_up` has anything to do. It is cheap enough to ask every second."""
        day = self.day
        late = ticked(day, clock_time(day)) is not day
        return late or self._stored_revision() != self._noticed_revision

    def catch_up(self) -> None:
        """Follows the saved day, keeping what this tab has not saved yet, and the clock."""
        with self._lock:
            if (stored := self._stored_revision()) != self._noticed_revision:
                self._noticed_revision = stored
                self.arrivals += 1
                try:
                    if not stored:
                        raise ConflictError("This day was deleted in another tab")
                    self._take_in(*self.store.load(self.day_id))
                except StoreError as error:
                    self.save_problem = error
            self.history = self.history.amended(ticked(self.day, clock_time(self.day)))

    def _take_in(self, theirs: Day, revision: int) -> None:
        day = theirs
        if self._saved and self.day is not self._saved:
            try:
                with _explained("Your last change was not made"):
                    day = rebased(self._saved, self.day, theirs)
            except VspaError as error:
                self.set_aside = self.day, str(error)
                self.history = replace(self.history, past=self.history.past[:-1])
        self._saved, self._revision, self._noticed_revision = theirs, revision, revision
        self.history, self.save_problem = self.history.amended(day), None

    def latest_day(self) -> Day:
        """For paperwork, which is made outside the page's run. It leaves this tab as it is."""
        with self._lock:
            day = self.day
            if self._stored_revision() not in (0, self._revision):
                day = self.store.load(self.day_id)[0]
        if day.current_plan:
            return day
        return day.with_plan(quick_plan(day.planner(), day.method, [*filter(None, [day.plan])]))

    def save(self) -> None:
        with self._lock:
            for _ in range(_SAVE_TRIES):
                if (day := self.day) is self._saved:
                    return
                try:
                    self._revision = self.store.save(self.day_id, day, self._revision)
                except StoreError as error:
                    self.save_problem = error
                    if not isinstance(error, ConflictError):
                        return
                    self.catch_up()
                else:
                    self._saved, self.save_problem = day, None
                    self._noticed_revision = self._revision

    @property
    def was_deleted(self) -> bool:
        return isinstance(self.save_problem, ConflictError) and not self._noticed_revision

    def keep_as_copy(self) -> None:
        """Of the version that was set aside, if there is one."""
        day = self.set_aside[0] if self.set_aside else self.day
        self.open_new(replace(day, name=f"{day.name} (copy)"))

    def open_another(self) -> None:
        self._open_last()

    def stop_work(self) -> None:
        self.searches.abandon()
        self.studies.stop()
        self.proposals.look_at(None)
