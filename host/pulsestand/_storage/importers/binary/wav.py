"""WAV files, from a sound card or a recorder. Full scale is 1."""

import contextlib
from pathlib import Path

import soundfile

from pulsesim.wording import tr

from ...._basics.errors import InputError
from ...._basics.notices import notice
from ...._basics.waveforms import Signals
from ..limits import check_size
from ..options import Reading
from ..sheets import Sheet


def sheets(path: Path, reading: Reading, cleanup: contextlib.ExitStack) -> list[Sheet]:
    with path.open("rb") as file:
        head = file.read(8)
    cut = head.startswith(b"RIFF") and path.stat().st_size < int.from_bytes(head[4:], "little") < 0x7FFF_0000
    with soundfile.SoundFile(path) as sound:
        check_size(path, sound.frames, sound.channels)
        table, rate = sound.read(sound.frames, dtype="float32", always_2d=True), sound.samplerate
    if len(table) < 2:
        raise InputError(tr("{path} holds fewer than two samples. Record it again.", path=path))

    def read(reading: Reading) -> Signals:
        if isinstance(reading.rate, str):
            raise InputError(
                tr(
                    "{path} states its rate, and has no variables. Leave out --rate, or give a number.",
                    path=path,
                )
            )
        channels = {f"CH{number}": values for number, values in enumerate(table.T, 1)}
        notes = [notice("file.cut_short")] if cut else []
        return Signals(reading.rate or rate, channels, dict.fromkeys(channels, ""), notes)

    return [Sheet("", len(table), read)]
