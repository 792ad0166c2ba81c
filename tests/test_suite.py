"""The rules that the tests themselves are held to."""

from pathlib import Path

TESTS = """
import pytest

def test_skips():
    pytest.skip("a tool has gone missing")

@pytest.mark.may_skip
def test_may():
    pytest.skip("it needs a file that is not public")
"""


def test_an_unexpected_skip_fails_ci(pytester, monkeypatch):
    pytester.makeconftest(Path(__file__).with_name("conftest.py").read_text(encoding="utf-8"))
    pytester.makepyfile(TESTS, test_module="import pytest; pytest.importorskip('no_such_library')")
    monkeypatch.setenv("PULSESTAND_NO_SKIPS", "1")
    pytester.runpytest("--continue-on-collection-errors").assert_outcomes(failed=1, skipped=1, errors=1)
    monkeypatch.delenv("PULSESTAND_NO_SKIPS")
    pytester.runpytest().assert_outcomes(skipped=3)
