"""Takes conversions out of the DMA ring, as 16-bit samples."""

from array import array

from ..compat import const, micropython, ptr16, ptr32

RING_BITS = const(14)  # 41 ms at the fastest
_RING = const((1 << RING_BITS) // 2)  # conversions


@micropython.viper
def average(
    total: int, ring: ptr16, left: int, out: ptr16, at: int, i: int, end: int, stride: int, bits: int
) -> int:
    """One channel's means of 2^bits conversions, scaled to 16 bits. Pass 0 for `total` and `left`."""
    while i < end:
        total = 0
        left = 1 << bits
        while left:
            total += ring[at & (_RING - 1)]
            at += stride
            left -= 1
        out[i] = total << 4 >> bits
        i += stride
    return 0


@micropython.viper
def average_pairs(total: int, ring: ptr32, out: ptr32, at: int, count: int, bits: int) -> int:
    """The same for two channels at once: 16 conversions of 12 bits cannot carry from one half into the other."""
    for i in range(count):
        total = 0
        end = at + (1 << bits)
        while at < end:
            total += ring[at & (_RING // 2 - 1)]
            at += 1
        out[i] = total << (4 - bits)
    return 0


@micropython.viper
def scale_pairs(source: ptr32, target: ptr32, last: int, at: int, start: int, count: int) -> int:
    """The same without oversampling, for a stretch that does not wrap. Moving pointers is fastest."""
    source = ptr32(int(source) + 4 * at)  # type: ignore
    target = ptr32(int(target) + 4 * start)  # type: ignore
    last = int(source) + 4 * count
    while int(source) != last:
        target[0] = source[0] << 4
        source = ptr32(int(source) + 4)  # type: ignore
        target = ptr32(int(target) + 4)  # type: ignore
    return 0


def is_right() -> bool:
    """The self-test: whether these loops give known results on this interpreter."""
    ring, out = array("H", (1, 4095, 2, 4095, 3, 7, 4, 9)), array("H", range(4))
    average_pairs(0, ring, out, 0, 2, 1)
    pairs = list(out)
    average(0, ring, 0, out, 1, 0, 4, 2, 1)
    single = list(out)
    scale_pairs(ring, out, 0, 2, 1, 1)
    return (pairs, single, list(out)) == (
        [24, 65520, 56, 128],
        [65520, 65520, 128, 128],
        [65520, 65520, 48, 112],
    )
