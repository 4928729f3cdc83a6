"""`vspa learn`."""

import argparse
import os
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from vspa_core.errors import InputError
from vspa_core.model.settings import MapFile, Settings
from vspa_core.model.traffic import DEFAULT_ON_TIME, ON_TIME_RANGE

if TYPE_CHECKING:
    from vspa_core.travel.learning import Lesson


def _share(text: str) -> float:
    low, high = ON_TIME_RANGE
    with suppress(ValueError):
        number = float(text.removesuffix("%"))
        share = number / 100 if number > 1 or text.endswith("%") else number
        if low <= share <= high:
            return share
    raise argparse.ArgumentTypeError(f"give a share from {low:g} to {high:g}, not {text!r}")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("ride_log", type=Path, metavar="RIDE_LOG", help="CSV, TSV, xlsx, xls or ods")
    add("--settings", type=Path, required=True, metavar="FILE", help="TOML")
    add(
        "--on-time",
        type=_share,
        metavar="SHARE",
        help=f"of rides that take no longer than planned (default: the settings', or "
        f"{DEFAULT_ON_TIME})",
    )
    add("--sheet", metavar="NAME", help="the workbook's sheet to read")
    add("--out", type=Path, required=True, metavar="NEW_SETTINGS", help="TOML")


def run(arguments: argparse.Namespace) -> int:
    from vspa_app.cli.printing import printable
    from vspa_core.files.bookings.loading import read_file
    from vspa_core.files.ride_log import read_ride_log
    from vspa_core.files.settings_file import read_settings, settings_toml
    from vspa_core.travel.learning import learn

    out: Path = arguments.out
    if out.resolve() in (arguments.ride_log.resolve(), arguments.settings.resolve()):
        raise InputError(f"--out would overwrite the input {out}")
    settings = read_settings(arguments.settings)
    # The settings' own sheet is that of the bookings.
    for_log = settings.with_answer("sheet", arguments.sheet)
    lesson = learn(read_ride_log(read_file(arguments.ride_log), for_log), settings)
    for line in (*lesson.log.notices, *lesson.log.left_out_lines()):
        print(f"Warning: {printable(line)}", file=sys.stderr)
    if buffer := settings.travel.buffer_percent:
        print(f"The on-time share replaces the buffer of {buffer:g}%", file=sys.stderr)
    share = arguments.on_time or settings.traffic.on_time or DEFAULT_ON_TIME
    learned = _with_map_beside(lesson.applied_to(settings, share), out)
    try:
        out.write_text(settings_toml(learned), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{out} cannot be written: {error.strerror}") from error
    print(f"{_summary(lesson, share)}\n\nWrote {out}, for {share * 100:g}% on time.")
    return 0


def _with_map_beside(settings: Settings, out: Path) -> Settings:
    """The map's path is relative to the settings file, so that the two can move together."""
    if settings.map.file:
        with suppress(ValueError):  # On Windows, another drive.
            path = os.path.relpath(Path(settings.map.file).resolve(), out.resolve().parent)
            return replace(settings, map=MapFile(file=Path(path).as_posix()))
    return settings


def _summary(lesson: "Lesson", share: float) -> str:
    from vspa_app.views.rides import limits_of_log

    traffic, factor = lesson.traffic, lesson.road_factor
    trials = {asked: lesson.trial(asked) for asked in sorted({0.5, 0.8, 0.9, 0.95, 0.99, share})}
    lines = [
        f"Rides         {traffic.rides:,} used, {len(lesson.log.left_out):,} left out",
        f"Road factor   {f'{factor:.2f}' if factor else 'unchanged: no usable metered_km'}",
        f"Zones         {len(traffic.zones)}",
        "",
        "On rides that the fit had not seen:",
        f"Median error  {traffic.median_error:.1%}, against {lesson.error_before:.1%} before",
        "Asked for  On time  Padding",
        *(
            f"{asked * 100:8g}%  {trial.on_time:7.1%}  {max(0, trial.padding):7.1%}"
            f"{'  <- chosen' * (asked == share)}"
            for asked, trial in trials.items()
        ),
        "",
        limits_of_log(traffic),
    ]
    return "\n".join(lines)
