"""The wire format, for the board and for the host. docs/protocol.md explains it."""

from .compat import const

VERSION = const(2)

# A frame goes from the board to the host: header, payload, CRC-32 of both. Zeros may pad it.
# Every part of a payload is a whole number of 32-bit words, so that the board can move it by words.
# This header and the HELLO command stay as they are in every version, so that a mismatch can be told.
SYNC = const(0x5AA5)
FRAME_HEADER = "<HBBHH"  # sync, version, kind, payload length, that length inverted
FRAME_HEADER_SIZE = const(8)
CRC_SIZE = const(4)
LONGEST_PAYLOAD = const(6144)
BLOCK = const(1)
REPLY = const(2)

# A block's payload: header, interleaved 16-bit samples, cycles, and a turn if TURNED is set.
BLOCK_HEADER = "<IHHBBBB"  # index of the first sample, samples, duty, mode, flags, fault, cycles
BLOCK_HEADER_SIZE = const(12)
CYCLE = "<IIHHHH"  # period, edge, highest and lowest pressure, highest and lowest displacement
CYCLE_SIZE = const(16)
MOST_CYCLES = const(16)
TURN = "<IiHH"  # period of one turn, edge, turns since the last record, pulses ignored since then
TURN_SIZE = const(12)
TICKS = const(256)  # in a sample; periods and edges are counted in ticks
INDEX_MASK = const(0x3FFFFFFF)  # larger integers would live on the heap
BLOCKS_PER_SECOND = const(100)
FULL_DUTY = const(65535)

# A block's flags.
UNEVEN = const(1)  # a sample was taken late
LIMITED = const(2)  # the regulator wants more flow than it can have
PUMP_ENABLED = const(4)
PACKED = const(8)  # the first pair, then differences; see packing.py
TURNED = const(16)  # the spindle has ended a turn
ASTRAY = const(32)  # PER_TURN is not held: the board's own count of the last turn is over 0.5 % out
FOLDED = const(64)  # 12 bits a sample; see packing.py

# Modes, and what HOLD's value means in each.
OPEN = const(0)
DUTY = const(1)  # 0 to FULL_DUTY
FLOW = const(2)  # mL/min
FREQUENCY = const(3)  # mHz
LOWEST_FREQUENCY = const(500)
HIGHEST_FREQUENCY = const(1_000_000)
PER_TURN = const(4)  # thousandths of a cycle in each turn of the spindle
LOWEST_PER_TURN = const(50)
HIGHEST_PER_TURN = const(500_000)
LOWEST_RPM = const(30)  # that the board can follow
HIGHEST_RPM = const(5000)

# A command goes to the board as "#", hexadecimal digits, "\n": no control character of the REPL.
# The digits give its number, its operation, 32-bit words and the CRC-32 of these.
MOST_WORDS = const(24)
HELLO = const(1)
SET = const(2)  # position of the first setting, values
START = const(3)  # rate in Hz, index of the first sample, options
HOLD = const(4)  # mode, value
STOP = const(5)
CLEAR = const(6)
STATUS = const(7)  # adds the input pins that are high, each at the bit of its fault
HISTORY = const(8)  # how many blocks before the trip
END = const(9)
FEED = const(10)  # inputs, pairs of samples. Bit 0: the emergency stop is open; above it, a spindle's edge
ALIVE = const(11)  # index after the newest sample that the host has; no reply
MEMORY = const(12)  # adds the heap's free bytes
BAUD = const(13)  # of a board on a UART

# A fast baud lasts while commands come. Without one it ends after the lease, which is longer than any
# link time-out; or after the trial, if there is no stream or the bytes that come make no sense.
USUAL_BAUD = const(115200)
FAST_BAUDS = (460800, 230400)
BAUD_TRIAL_MS = const(1500)
BAUD_LEASE_MS = const(12000)

# START's options.
THIRD_CHANNEL = const(1)
FED = const(2)
# The bit of FEED's inputs at which the status pins begin, in the order of their faults.
FED_STATUS = const(24)

# A reply's payload: header, then what the operation adds.
REPLY_HEADER = "<BBBBIII"  # number, operation, result, fault, its index, causes, next index
REPLY_HEADER_SIZE = const(16)
STARTED = "<IHHI"  # rate in mHz, samples in a block, oversampling, skew between channels in ns
REMEMBERED = "<III"  # rate in mHz, index of the first sample, channels; samples follow
DRIVEN = "<HH"  # the RV pin's duty, pump enable

# Results.
DONE = const(0)
NOT_GREETED = const(1)  # the board has restarted since HELLO
NOT_NOW = const(2)
BAD_VALUE = const(3)
FAULTED = const(4)

# Faults; faults.py has their priorities. Bit n of `causes` is set while the cause of fault n is there.
PRESSURE_WIRE_BREAK = const(1)
PRESSURE_SHORT = const(2)
DISPLACEMENT_WIRE_BREAK = const(3)
DISPLACEMENT_SHORT = const(4)
OVER_PRESSURE = const(5)
OVERSTROKE = const(6)
ESTOP = const(7)
PRESSURE_FROZEN = const(8)
VALVE_STUCK_OPEN = const(9)
RV_STUCK = const(10)
LINK_LOST = const(11)
FIRMWARE_HANG = const(12)
SPINDLE_LOST = const(13)
COIL_OPEN = const(14)
COIL_SHORT = const(15)
RELAY_WELDED = const(16)
