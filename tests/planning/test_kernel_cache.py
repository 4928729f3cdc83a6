import shutil
import subprocess
import sys

from support.builders import ROOT

COUNT_LOADS = """
from vspa_core.solvers import warm_up
from vspa_core.solvers.search.kernels.routes import fill
warm_up.warm_up(optimiser=False)
print(warm_up.__file__, len(fill.stats.cache_hits), len(fill.stats.cache_misses))
"""
NEEDS_COMPILING = """
from vspa_core.solvers.warm_up import needs_compiling
print(needs_compiling(optimiser=False))
"""


def test_a_copy_of_the_sources_shares_the_compiled_kernels_until_one_is_edited(tmp_path):
    def run(code):
        command = [sys.executable, "-c", code]
        return subprocess.check_output(command, cwd=tmp_path, text=True).strip()

    copy = tmp_path / "vspa_core"
    shutil.copytree(ROOT / "vspa_core", copy, copy_function=shutil.copyfile)
    assert run(COUNT_LOADS) == f"{copy.resolve() / 'solvers/warm_up.py'} 1 0"
    with (copy / "solvers/kernels/trip.py").open("a") as source:
        source.write("# edited\n")
    assert run(NEEDS_COMPILING) == "True"
