"""A recording's faults and the names of its checks, which it holds in English, in the reader's language."""

from pulsesim.wording import ENGLISH, Language, Text, stored, tr

from ..._basics.language.recognition import sentences
from ..._inputs.planned import labels

# By the fault's code. These do not change when its message is worded anew.
CAUSES = {
    "pressure-wire-break": tr("The pressure sensor's output was too low, as with a broken wire."),
    "pressure-short": tr("The pressure sensor's output was too high, as with a short."),
    "displacement-wire-break": tr("The displacement sensor's output was too low, as with a broken wire."),
    "displacement-short": tr("The displacement sensor's output was too high, as with a short."),
    "over-pressure": tr("The pressure rose above its limit."),
    "overstroke": tr("The cutter went past the limit of its stroke."),
    "estop": tr("The emergency stop was pressed, or its wire was open."),
    "pressure-frozen": tr("The pressure sensor's reading stayed constant while the cutter moved."),
    "valve-stuck-open": tr("RV was set to send flow to the drive, but there were no pulses and no pressure."),
    "rv-stuck": tr("RV had no current, but the drive still had pressure: RV was stuck, or is too small."),
    "link-lost": tr("The link between the board and the computer was lost."),
    "firmware-hang": tr("The firmware hung, and the watchdog restarted the board."),
    "spindle-lost": tr("The pulses from the lathe's spindle stopped, or never came steadily."),
    "coil-open": tr("RV's coil got too little current, as with a broken wire."),
    "coil-short": tr("RV's driver switched itself off because of a short."),
    "relay-welded": tr("The pump's relay did not release, so the board could not stop the pump."),
    "board-reset": tr("The board restarted."),
    "no-answer": tr("The board did not answer."),
    "protocol-mismatch": tr("The board's firmware was from another version of pulsestand."),
    "firmware-crash": tr("An error ended the firmware."),
    "recording-failed": tr("The recording could not be written."),
    "host-error": tr("An error ended one of pulsestand's threads."),
}


def fault(code: str, english: str) -> Text:
    """Another release may have worded it otherwise. Then its cause is told by the code, before the English."""
    return Text(_fault, code, english)


def _fault(language: Language, code: str, english: str) -> str:
    written = language.stored(english)
    if language is ENGLISH or not any(sentence in written for sentence in sentences(english)):
        return written
    cause = CAUSES.get(code) or tr("The stand stopped with the fault {code}.", code=code)
    return language.write(tr("{cause} The recording's own words: {text}", cause=cause, text=english))


def p1_check(series: str) -> Text:
    """The name of the check of a series' opening pressure."""
    return tr("p1 of {series}", series=series)


def check_name(english: str) -> Text:
    """A series' name in it may be the user's own."""
    if english.startswith(start := p1_check("")):
        return p1_check(labels.name(english.removeprefix(start)))
    return stored(english)
