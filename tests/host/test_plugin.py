"""The pytest plugin, from a user's own project."""

import dataclasses
import re
from xml.etree import ElementTree

import pytest

import pulsestand
from locations import ROOT
from pulsestand._report.run import warnings_of
from pulsestand._stand import connecting
from rig import Truth

EXAMPLES = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "testing.md").read_text("utf-8"), re.DOTALL)


@pytest.fixture
def project(pytester):
    """The example in the docs."""
    pytester.makepyfile(test_drive=EXAMPLES[0])
    return pytester


@pytest.fixture
def real(served, monkeypatch):
    """A served stand that passes for a real one."""
    do_handshake = connecting.do_handshake

    def disguised(link):
        board = do_handshake(link)
        monkeypatch.setattr(type(link), "stepping", property(lambda _: True, lambda *_: None), raising=False)
        return dataclasses.replace(board, kind="rp2040")

    monkeypatch.setattr(connecting, "do_handshake", disguised)
    return served


def test_on_the_virtual_stand(project):
    project.makepyfile(test_drive="\n\n".join(EXAMPLES))
    project.runpytest_subprocess().assert_outcomes(passed=5)


def test_two_workers_take_turns_at_a_served_stand_and_each_finds_it_sound(project, served):
    project.makepyfile(test_again=EXAMPLES[0] + EXAMPLES[1])
    result = project.runpytest_subprocess("-n", "2", "--stand", served.address, "--stand-strict")
    result.assert_outcomes(passed=5)


def test_the_refusal_of_a_real_stand_reaches_through_xdist(project, served):
    project.makeconftest("from pulsestand._stand.station import Station\nStation.simulated = False")
    truth = Truth(served.stand.plant)
    result = project.runpytest_subprocess("-n", "1", "--stand", served.address)
    assert (result.ret != 0, "Add --real-hydraulics" in result.stdout.str(), truth.current.max()) == (
        True,
        True,
        0,
    )


def test_a_failed_test_leaves_its_files_and_points_go_into_junit(pytester):
    pytester.makepyfile(
        """
        import pytest

        @pytest.mark.parametrize("fault", [None, "estop"])
        def test_it(stand, faults, fault):
            stand.hold_frequency(40)
            stand.measure(2)
            if fault:
                faults.change({"head.cutting_force": "700 N"})
                faults.inject(fault)
                list(stand.stream(1))
        """
    )
    result = pytester.runpytest("--stand-out", "out", "--junitxml", "junit.xml")
    result.assert_outcomes(passed=1, failed=1)
    (folder,) = (pytester.path / "out").iterdir()
    assert sorted(path.name for path in folder.iterdir() if str(path) in result.stdout.str()) == [
        "plot.png",
        "recording.mcap",
    ]
    run = pulsestand.report(folder)
    assert any("head.cutting_force to 700 N" in warning for warning in warnings_of(run))
    first, second = (
        {each.get("name"): each.get("value") for each in case.iter("property")}
        for case in ElementTree.parse("junit.xml").iter("testcase")
    )
    assert (float(second["point1.stroke_mm"]), run.fault.code) == (run.rows[0]["stroke_mm"], "estop")
    assert float(first["point1.frequency_hz"]) == pytest.approx(40, rel=0.01)


def test_on_a_port_with_the_modelled_plant(project, real):
    truth = Truth(real.stand.plant)
    project.makepyfile(test_link=EXAMPLES[1])
    fed = "--stand", real.address, "--stand-plant", "sim"
    project.runpytest(*fed).assert_outcomes(passed=2, skipped=1)
    project.runpytest(*fed, "--stand-strict", "test_link.py").assert_outcomes(failed=1)
    assert truth.current.max() == 0


def test_real_hydraulics_need_the_flag_and_skip_faults(project, real):
    truth = Truth(real.stand.plant)
    refused = project.runpytest("--stand", real.address)
    assert refused.ret == pytest.ExitCode.USAGE_ERROR
    assert "--real-hydraulics" in refused.stdout.str()
    assert truth.current.max() == 0
    project.runpytest("--stand", real.address, "--real-hydraulics").assert_outcomes(passed=1, skipped=1)
    assert truth.is_at_rest()
    strict = project.runpytest("--stand", real.address, "--real-hydraulics", "--stand-strict", "-k", "wire")
    assert (strict.ret, "need the model" in strict.stdout.str()) == (pytest.ExitCode.TESTS_FAILED, True)
