"""How a client paces the virtual stand. These bytes never reach the firmware or the frame decoder.

The client sends its commands and then a step. The stand runs that many blocks, sends what the
firmware wrote, and ends its turn. A client that sends no steps gets real time.
"""

import re

STEP = re.compile(rb"~step(\d)\n")
STEP_SIZE = 7
# No run of samples looks like this: a 12-bit ADC leaves the low bits of each count clear.
END_OF_TURN = b"\xf7\x1d\x9b\xe3\x57\xc9\x2f\x8d"


def step(blocks: int) -> bytes:
    """The request to run this many blocks, from 0 to 9."""
    return b"~step%d\n" % blocks
