"""The pytest plugin, from a user's own project."""

import dataclasses
import re

import pytest

from locations import ROOT
from pulsestand._stand import connecting
from rig import Truth


@pytest.fixture
def project(pytester):
    """The example in the docs."""
    page = (ROOT / "docs" / "testing.md").read_text(encoding="utf-8")
    pytester.makepyfile(test_drive=re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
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
    project.runpytest_subprocess().assert_outcomes(passed=2)


def test_on_a_port_with_the_modelled_plant(project, real):
    truth = Truth(real.stand.plant)
    project.runpytest("--stand", real.address, "--stand-plant", "sim").assert_outcomes(passed=2)
    assert truth.current.max() == 0


def test_real_hydraulics_need_the_flag_and_skip_faults(project, real):
    truth = Truth(real.stand.plant)
    refused = project.runpytest("--stand", real.address)
    assert refused.ret == pytest.ExitCode.USAGE_ERROR
    assert "--real-hydraulics" in refused.stdout.str()
    assert truth.current.max() == 0
    project.runpytest("--stand", real.address, "--real-hydraulics").assert_outcomes(passed=1, skipped=1)
    assert truth.is_at_rest()
