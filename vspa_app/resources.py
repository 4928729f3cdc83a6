"""Where the dashboard's scripts and samples are: beside the package, or inside an installed one."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
SITE = _PACKAGE / "site" if (_PACKAGE / "site").is_dir() else _PACKAGE.parent
# Each sample's name, bookings and settings. The first opens when nothing is saved.
SAMPLES = {
    "Malta (made-up sample)": ("malta.csv", "malta.toml"),
    "Berlin (made-up sample)": ("berlin.csv", "berlin.toml"),
    "Shenyang Taoxian (made-up sample)": ("shenyang.csv", "shenyang.toml"),
    "Paper's setting, 20 bookings (made up)": ("paper_20.csv", "paper.toml"),
    "Paper's setting, 220 bookings (made up)": ("paper_220.csv", "paper.toml"),
}
