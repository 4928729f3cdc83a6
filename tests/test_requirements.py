import pytest
from packaging.requirements import Requirement
from support.builders import ROOT


@pytest.mark.parametrize(("name", "version"), [("numba", "0.63"), ("cryptography", "49")])
def test_only_an_intel_mac_is_held_to_the_last_version_with_a_wheel_for_it(name, version):
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    rules = [Requirement(line) for line in lines if line.startswith(name)]

    def allowed(system, machine):
        place = {"sys_platform": system, "platform_machine": machine}
        return all(
            version in r.specifier for r in rules if not r.marker or r.marker.evaluate(place)
        )

    assert not allowed("darwin", "x86_64")
    assert allowed("darwin", "arm64")
    assert allowed("linux", "x86_64")
