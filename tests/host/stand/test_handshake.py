"""Waiting for the prompt of a board whose firmware has stopped."""

import itertools
from types import SimpleNamespace

import pytest

from pulsestand._stand.link.handshake import ask_for_prompt


@pytest.mark.parametrize(
    ("words", "heard", "seconds"),
    [
        ([b"it ", b"is ", b"damaged", b"\n", b">>> "], b"it is damaged\n>>> ", 2.5),
        ([], b"", 1.0),
        (itertools.repeat(b"x"), b"x" * 16, 8.0),
    ],
    ids=["slow", "silent", "endless"],
)
def test_it_hears_a_slow_board_out_but_not_for_ever(words, heard, seconds):
    words = iter(words)

    def turn():
        link.now += 0.5
        link.decoder.text += next(words, b"")

    link = SimpleNamespace(
        now=0.0, turn=turn, decoder=SimpleNamespace(text=b""), port=SimpleNamespace(write=len)
    )
    ask_for_prompt(link)
    assert (link.decoder.text, link.now) == (heard, seconds)
