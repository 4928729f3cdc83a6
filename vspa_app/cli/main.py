"""Arguments and exit status: 0 all planned, 1 some bookings unserved, 2 no plan."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from vspa_app.cli import learn, study
from vspa_core.errors import InputError, ServiceError, VspaError
from vspa_core.model.plan import METHODS
from vspa_core.model.settings import Weights


def _weights(text: str) -> Weights | None:
    if text == "grid":
        return None
    try:
        alpha1, alpha3 = map(float, text.split(","))
        return Weights(alpha1, alpha3)
    except ValueError as error:
        cause = (
            error if isinstance(error, InputError) else "give two numbers such as 0.7,0.3, or grid"
        )
        raise argparse.ArgumentTypeError(str(cause)) from error


def _add_planning_arguments(parser: argparse.ArgumentParser, limit_s: int) -> None:
    add = parser.add_argument
    add("bookings", type=Path, metavar="BOOKINGS", help="CSV, TSV, xlsx, xls or ods")
    add("--settings", type=Path, required=True, metavar="FILE", help="TOML")
    add("--method", choices=METHODS, default="best")
    add("--beta", type=float, metavar="B", help="longest detour, as a multiple of the direct ride")
    add("--eta", type=float, metavar="E", help="time sensitivity")
    add(
        "--weights", type=_weights, metavar="A1,A3|grid", help="insertion's weights (default: grid)"
    )
    add("--time-limit", type=float, metavar="SECONDS", help=f"default for best: {limit_s}")
    add("--seed", type=int, default=0, metavar="N")
    add("--sheet", metavar="NAME", help="the workbook's sheet to read")
    add("--json", action="store_true", help="print one JSON object")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="vspa",
        description="Plans shared airport rides. With no command, opens the dashboard.",
    )
    parser.add_argument(
        "--host", default="127.0.0.1", help="beyond loopback needs a login or --demo"
    )
    parser.add_argument("--port", type=int, help="default: 8501, or the next free one")
    parser.add_argument("--demo", action="store_true", help="keep visitors apart and store nothing")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    commands = parser.add_subparsers(dest="command")
    solve = commands.add_parser("solve", help="plan a day")
    _add_planning_arguments(solve, 10)
    solve.add_argument("--alpha", type=float, metavar="A", help="lowest satisfaction, from 0 to 1")
    solve.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help=".xlsx .csv .geojson .json .txt .html .meeting.html .sheets.html .signs.html "
        ".phones.zip",
    )
    _add_planning_arguments(commands.add_parser("frontier", help="cost at each satisfaction"), 30)
    learn.add_arguments(commands.add_parser("learn", help="learn driving times from a ride log"))
    study.add_arguments(
        commands.add_parser("study", help="cost of each satisfaction over many days")
    )
    roads = commands.add_parser("roads", help="build and serve a local OSRM")
    roads.add_argument("region", type=Path, metavar="REGION.osm.pbf")
    roads.add_argument("--port", type=int, default=5000)
    return parser


def _run(arguments: argparse.Namespace) -> int:
    # Each command imports only what it needs, so that solving does not wait for Streamlit.
    if arguments.command == "roads":
        from vspa_app.cli.roads import serve_roads

        return serve_roads(arguments.region, arguments.port)
    if arguments.command == "learn":
        return learn.run(arguments)
    if arguments.command == "study":
        return study.run(arguments)
    if arguments.command is None:
        from vspa_app.cli.serve import serve_dashboard

        return serve_dashboard(arguments)
    from vspa_app.cli.planning import run_frontier, run_solve

    return run_solve(arguments) if arguments.command == "solve" else run_frontier(arguments)


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        return _run(_parser().parse_args(argv))
    except ServiceError as error:
        print(
            f"vspa: {error}. To plan on straight lines, remove osrm_url from the settings.",
            file=sys.stderr,
        )
    except VspaError as error:
        print(f"vspa: {error}", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        sys.stdout = io.StringIO()
    return 2
