"""`vspa study`: its arguments. The work is imported only when the command runs."""

import argparse
from pathlib import Path

from vspa_core.model.study import STUDY_ALPHAS


def _alphas(text: str) -> tuple[float, ...]:
    try:
        alphas = tuple(map(float, text.split(",")))
    except ValueError:
        alphas = ()
    if not alphas or not all(0 <= alpha <= 1 for alpha in alphas):
        raise argparse.ArgumentTypeError("give numbers from 0 to 1, such as 0.6,0.8,0.9")
    return alphas


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("bookings", type=Path, nargs="+", metavar="BOOKINGS", help="files of one day or many")
    add("--settings", type=Path, required=True, metavar="FILE", help="TOML")
    add(
        "--alphas",
        type=_alphas,
        default=STUDY_ALPHAS,
        metavar="A,B,...",
        help="lowest satisfactions (default: 0.3 to 1 in steps of 0.1)",
    )
    add("--beta", type=float, metavar="B", help="longest detour, as a multiple of the direct ride")
    add("--eta", type=float, metavar="E", help="time sensitivity")
    add("--time-limit", type=float, default=10, metavar="SECONDS", help="for each run; default: 10")
    add("--seed", type=int, default=0, metavar="N")
    add("--sheet", metavar="NAME", help="the workbooks' sheet to read")
    place = parser.add_mutually_exclusive_group().add_argument
    place("--workers", type=int, metavar="N", help="runs at once (default: one for two cores)")
    place("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--fresh", action="store_true", help="do not resume from the runs of an earlier study")
    add("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> int:
    from vspa_app.cli.studying import run_study

    return run_study(arguments)
