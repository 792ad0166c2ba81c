import numpy as np
import pytest

from pulsesim.config import board_settings
from pulsesim.config.stand import Setup
from pulsesim.drive import Drive
from pulsesim.plant.plant import Plant


@pytest.fixture(scope="session")
def replay_files(tmp_path_factory):
    """A stand file, and 6 s of samples at 10 kHz: pulses, a pause, pulses, and a broken pressure loop."""
    folder = tmp_path_factory.mktemp("replay")
    plant = Plant(Drive(), Setup())
    counts = np.concatenate([plant.step(duty, 10_000, 1e4).counts for duty in (0.5, 0.5, 0.3, 0.7, 0.7, 0.7)])
    counts[55_000:, 0] = 0
    (folder / "samples").write_bytes(counts.tobytes())
    (folder / "stand.json").write_text(board_settings.stand_json(Setup(), {"board": "virtual"}))
    return folder / "stand.json", folder / "samples"
