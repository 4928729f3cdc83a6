"""Settings as TOML."""

import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import asdict, fields, replace
from datetime import date, datetime, time
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import Any

import tomli_w

from vspa_core.errors import InputError
from vspa_core.files.bookings import times
from vspa_core.files.bookings.intake import corrections_of
from vspa_core.files.bookings.loading import read_file
from vspa_core.files.gcj02 import from_gcj02
from vspa_core.files.sheets.decoding import decode
from vspa_core.model.checks import require_choice, require_text
from vspa_core.model.place import GeoPoint, PlanePoint
from vspa_core.model.reading import COORDINATE_SYSTEMS, Geocoding, ImportOptions
from vspa_core.model.settings import (
    CheckIn,
    Display,
    MapFile,
    Meeting,
    Operation,
    Service,
    Settings,
    Site,
    Travel,
    VehicleType,
    Weights,
)
from vspa_core.model.traffic import Lane, Traffic

_SECTIONS: dict[str, Any] = {
    "service": Service,
    "weights": Weights,
    "travel": Travel,
    "operation": Operation,
    "check_in": CheckIn,
    "import": ImportOptions,
    "geocoding": Geocoding,
    "display": Display,
    "meeting": Meeting,
    "traffic": Traffic,
    "map": MapFile,
}
_SPANS = ("shift", "break_between")
_SITE_KEYS = ("name", "lat", "lon", "x", "y", "coordinates")
_KEYS: dict[str, Collection[str]] = {
    "": ("date", "timezone", "currency", "depot", "airport", "other_airports", "fleet", *_SECTIONS),
    "depot": _SITE_KEYS,
    "airport": (*_SITE_KEYS, "code"),
    "other_airports": (*_SITE_KEYS, "code"),
    **{
        name: [f.name for f in fields(kind)]
        for name, kind in (_SECTIONS | {"fleet": VehicleType, "traffic.lanes": Lane}).items()
    },
}


def read_settings(path: str | PathLike[str]) -> Settings:
    """Raises InputError, naming the key, for one that is unknown or has an unusable value."""
    content = read_file(path)
    try:
        settings = parse_settings(content)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    if not settings.map.file:
        return settings
    return replace(
        settings, map=MapFile(file=str(Path(path).absolute().parent / settings.map.file))
    )


def parse_settings(content: bytes) -> Settings:
    try:
        return settings_from(
            tomllib.loads(decode(content).text.replace("\r\n", "\n").replace("\r", "\n"))
        )
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"The settings are not valid TOML: {error}") from error


def settings_from(document: Mapping[str, Any]) -> Settings:
    top = _known("", document)
    sections = {name: _known(name, top.get(name, {})) for name in _SECTIONS}
    columns = sections["import"].get("columns", {})
    if not isinstance(columns, Mapping):
        raise InputError('import.columns must be a table, with lines such as "Conf #" = "id"')
    sections["import"]["columns"] = tuple(columns.items())
    if sections["travel"].get("osrm_url") == "":
        del sections["travel"]["osrm_url"]
    sections["traffic"] = _traffic_keys(sections["traffic"])
    parts = {name: _SECTIONS[name](**keys) for name, keys in sections.items()}
    parts["importing"] = parts.pop("import")
    corrections_of(parts["importing"])
    for name, value in (
        ("currency", top.get("currency", "")),
        ("timezone", top.get("timezone", "")),
        ("display.message_template", parts["display"].message_template),
    ):
        require_text(name, value)
    return Settings(
        depot=_site("depot", top.get("depot", {})),
        airport=_site("airport", top.get("airport", {})),
        other_airports=tuple(
            _site("other_airports", t) for t in _tables(top.get("other_airports", []))
        ),
        date=_date(top.get("date")),
        timezone=top.get("timezone") or None,
        currency=top.get("currency", ""),
        fleet=tuple(map(_vehicle_type, _tables(top.get("fleet", [{}])))),
        **parts,
    )


def _traffic_keys(keys: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(zones := keys.get("zones", {}), Mapping):
        raise InputError('traffic.zones must be a table, of lines like "6/75/-10" = [1.1, 0]')
    lanes = [Lane(**_known("traffic.lanes", lane)) for lane in _tables(keys.get("lanes", []))]
    return {**keys, "lanes": tuple(lanes), "zones": tuple(zones.items())}


def _tables(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def _known(section: str, table: object) -> dict[str, Any]:
    if not isinstance(table, Mapping):
        raise InputError(f"{section} must be a table, written as [{section}] with its keys below")
    for key in table:
        if key in _KEYS[section]:
            continue
        homes = [name for name, keys in _KEYS.items() if key in keys]
        if homes:
            hint = (
                f"it belongs under [{homes[0]}]"
                if homes[0]
                else "it belongs at the top of the file"
            )
        else:
            hint = f'did you mean "{get_close_matches(key.lower(), _KEYS[section], 1, 0)[0]}"?'
        raise InputError(f'Unknown key "{key}"{f" under [{section}]" if section else ""}; {hint}')
    return dict(table)


def _site(name: str, table: object) -> Site:
    keys = _known(name, table)
    label, system = keys.pop("name", ""), keys.pop("coordinates", "wgs84")
    require_text(f"{name}.name", label)
    require_text(f"{name}.code", code := keys.pop("code", ""))
    require_choice(f"{name}.coordinates", system, COORDINATE_SYSTEMS)
    if keys.keys() not in ({"lat", "lon"}, {"x", "y"}):
        raise InputError(f"[{name}] must give either lat and lon, or x and y")
    try:
        if "x" in keys:
            return Site(PlanePoint(**keys), label, code)
        point = GeoPoint(**keys)
        return Site(from_gcj02(point) if system == "gcj02" else point, label, code)
    except InputError as error:
        raise InputError(f"{name}.{error}") from error


def _date(value: Any) -> date | None:
    if value is None or isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    try:
        return date.fromisoformat(value)
    except (TypeError, ValueError) as error:
        raise InputError(f"date must be a date such as 2026-03-02, not {value!r}") from error


def _vehicle_type(table: object) -> VehicleType:
    keys = _known("fleet", table)
    for span in keys.keys() & _SPANS:
        ends = keys[span] if isinstance(keys[span], list | tuple) else [keys[span]]
        keys[span] = tuple(_clock_time(span, end) for end in ends)
    return VehicleType(**keys)


def _clock_time(span: str, value: object) -> time:
    try:
        written = times.parse(str(value))
    except ValueError:
        written = times.Written()
    if written.seconds is None or written.days:
        noun = span.partition("_")[0]
        raise InputError(f"A {noun} runs between two times, such as 05:00; {value!r} is no time")
    return time(written.seconds // 3600 % 24, written.seconds // 60 % 60)


def document_of(settings: Settings) -> dict[str, Any]:
    """What `settings_from` reads, in values that both TOML and JSON can hold."""

    def given(keys: Mapping[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in keys.items() if value is not None}

    def site(own: Site) -> dict[str, Any]:
        return given({"name": own.name, "code": own.code or None, **asdict(own.place)})

    def vehicle_type(kind: VehicleType) -> dict[str, Any]:
        keys = given(asdict(kind))
        return keys | {
            span: [f"{end:%H:%M}" for end in keys[span]] for span in _SPANS if span in keys
        }

    sections = {
        name: given(asdict(getattr(settings, "importing" if name == "import" else name)))
        for name in _SECTIONS
    }
    sections["import"]["columns"] = dict(settings.importing.columns)
    sections["import"]["values"] = dict(settings.importing.values)
    unlearned = asdict(Traffic())
    sections["traffic"] = {
        key: dict(value) if key == "zones" else value
        for key, value in sections["traffic"].items()
        if value != unlearned[key]
    }
    return given(
        {
            "date": settings.date,
            "timezone": settings.timezone,
            "currency": settings.currency,
            "depot": site(settings.depot),
            "airport": site(settings.airport),
            "other_airports": [*map(site, settings.other_airports)] or None,
            **sections,
            "fleet": [*map(vehicle_type, settings.fleet)],
        }
    )


def settings_toml(settings: Settings) -> str:
    """Each list of numbers takes one line, as learned traffic has hundreds of them."""
    return re.sub(
        r"\[\n((?: +[-+.\de]+,\n)+) *\]",
        lambda found: f"[{' '.join(found[1].split()).removesuffix(',')}]",
        tomli_w.dumps(document_of(settings)),
    )
