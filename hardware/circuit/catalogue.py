"""The kinds of part: who makes each, its KiCad footprint and symbol, and which pad is which."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

GROUND, POWER_GROUND = "0", "PGND"

_E12 = (10, 12, 15, 18, 22, 27, 33, 39, 47, 56, 68, 82)
_PREFIXES = ((1e3, "k"), (1.0, ""), (1e-6, "µ"), (1e-9, "n"))


class Item(NamedTuple):
    """Something to buy."""

    maker: str
    number: str
    what: str = ""


class Part(NamedTuple):
    """One part of the circuit, with the net at each of its pads."""

    name: str
    value: float | str  # ohm or farad, or a type
    pins: Mapping[str, str]  # the net of each pad; an open pad is left out
    job: str
    item: Item
    footprint: str
    symbol: str
    rating: str = ""
    watts: float = 0.0  # a resistor's
    labels: tuple[str, ...] = ()  # for the silk screen: one for each pole, jumper's pin, lamp or test point
    units: tuple[tuple[str, ...], ...] = ()  # the pads of each gate or amplifier: inputs, then the output
    extras: tuple[Item, ...] = ()  # what goes with it and has no pads of its own

    @property
    def kind(self) -> str:
        return self.name.rstrip("0123456789")

    @property
    def shown(self) -> str:
        if isinstance(self.value, str):
            return self.value
        return with_prefix(self.value, "Ω" if self.kind == "R" else "F")


def with_prefix(value: float, unit: str) -> str:
    """A value as it is printed, such as 4.7 kΩ."""
    size, prefix = next((entry for entry in _PREFIXES if value >= entry[0]), _PREFIXES[-1])
    size, prefix = (1.0, "") if unit == "Ω" and value < 1 else (size, prefix)
    return f"{value / size:.4g} {prefix}{unit}"


def nearest_e12(value: float, at_most: bool = False) -> float:
    """The nearest value of the E12 series, or with `at_most` the nearest that is no larger."""
    values = [step * 10.0**power for power in range(5) for step in _E12]
    return min((v for v in values if v <= value or not at_most), key=lambda v: abs(math.log(v / value)))


def nearest_e96(value: float) -> float:
    """The nearest value of the E96 series."""
    return float(f"{10 ** (round(96 * math.log10(value)) / 96):.3g}")


def _pads(nets: Sequence[str]) -> dict[str, str]:
    return {str(pad): net for pad, net in enumerate(nets, 1) if net}


def _code(value: float, digits: int) -> str:
    """The leading digits and the number of zeros, as makers write them. Tenths are 9."""
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa.replace('.', '')}{(int(power) - digits + 1) % 10}"


def _lettered(ohms: float) -> str:
    """100R00, 10K700."""
    size, letter = (1e3, "K") if ohms >= 1e3 else (1.0, "R")
    return f"{ohms / size:#.5g}".replace(".", letter)


_AXIAL = "Resistor_THT:R_Axial_DIN"
_SMALL = "0207_L6.3mm_D2.5mm_P10.16mm"
_MEDIUM = "0411_L9.9mm_D3.6mm_P15.24mm"


def resistor(name: str, ohms: float, one: str, other: str, job: str, grade: str = "plain") -> Part:
    """A resistor between two nets. Its grade decides its maker, size and tolerance."""
    item, size, rating, watts = {
        "plain": (Item("Vishay", f"MRS25000C{_code(ohms, 3)}FCT00"), _SMALL, "1 %", 0.6),
        "precise": (Item("TE", f"YR1B{_lettered(ohms).rstrip('0')}CC"), _SMALL, "0.1 %, 15 ppm/K", 0.25),
        "shunt": (Item("Vishay", f"CMF60{_lettered(ohms)}BEEB"), _MEDIUM, "0.1 %, 25 ppm/K", 1.0),
        "power": (
            Item("Vishay", f"AC0300000{_code(ohms, 3)}JAC00"),
            "0617_L17.0mm_D6.0mm_P25.40mm",
            "5 %",
            3.0,
        ),
        "sense": (Item("Ohmite", f"12FR{ohms * 1e3:03.0f}E"), "0414_L11.9mm_D4.5mm_P15.24mm", "1 %", 2.0),
        "link": (Item("Yageo", "ZOR-25-R-52-0R"), _SMALL, "a wire will do", 0.25),
    }[grade]
    return Part(
        name, ohms, _pads((one, other)), job, item, f"{_AXIAL}{size}_Horizontal", "Device:R", rating, watts
    )


_FILMS = {
    4.7e-9: ("KEMET", "R82EC1470AA50J", 100),
    10e-9: ("KEMET", "R82EC2100AA50J", 100),
    33e-9: ("KEMET", "R82EC2330AA50J", 100),
    68e-9: ("TDK", "B32529C0683J000", 63),
    100e-9: ("KEMET", "R82DC3100AA50J", 63),
    150e-9: ("WIMA", "MKS2C031501A00JSSD", 63),
    470e-9: ("KEMET", "R82DC3470AA60J", 63),
}


def film(name: str, farads: float, one: str, other: str, job: str) -> Part:
    """A film capacitor between two nets."""
    maker, number, volts = _FILMS[farads]
    item, rating = Item(maker, number), f"film, 5 %, {volts} V"
    width = 3.5 if farads > 220e-9 else 2.5
    footprint = f"Capacitor_THT:C_Rect_L7.2mm_W{width}mm_P5.00mm_FKS2_FKP2_MKS2_MKP2"
    return Part(name, farads, _pads((one, other)), job, item, footprint, "Device:C", rating)


def ceramic(name: str, farads: float, one: str, other: str, job: str) -> Part:
    """A ceramic capacitor between two nets: C0G up to 1 nF, and X7R above."""
    grade, rating = ("J15C0G", "C0G, 5 %") if farads <= 1e-9 else ("K15X7R", "X7R, 10 %")
    item = Item("Vishay", f"K{_code(farads * 1e12, 2)}{grade}F5TH5")
    footprint = "Capacitor_THT:C_Disc_D5.0mm_W2.5mm_P5.00mm"
    return Part(name, farads, _pads((one, other)), job, item, footprint, "Device:C", f"{rating}, 50 V")


def electrolytic(name: str, farads: float, plus: str, minus: str, job: str) -> Part:
    """An electrolytic capacitor."""
    number, size = {10e-6: ("ECA-1JM100", "D5.0mm_P2.00mm"), 470e-6: ("EEU-FR1J471", "D12.5mm_P5.00mm")}[
        farads
    ]
    item, footprint = Item("Panasonic", number), f"Capacitor_THT:CP_Radial_{size}"
    return Part(name, farads, _pads((plus, minus)), job, item, footprint, "Device:C_Polarized", "63 V")


class _Type(NamedTuple):
    item: Item
    footprint: str
    symbol: str
    rating: str
    pads: str  # in the order in which `device` takes the nets
    units: tuple[tuple[str, ...], ...] = ()
    extras: tuple[Item, ...] = ()


def _units(text: str) -> tuple[tuple[str, ...], ...]:
    return tuple(tuple(unit.split()) for unit in text.split(","))


_TO92 = "Package_TO_SOT_THT:TO-92_Inline_Wide"
_TO220 = "Package_TO_SOT_THT:TO-220-3_Vertical"
_DIP = "Package_DIP:DIP-{}_W7.62mm"
_TYPES = {
    # anode, cathode
    "1N4148": _Type(
        Item("Vishay", "1N4148-TAP"),
        "Diode_THT:D_DO-35_SOD27_P7.62mm_Horizontal",
        "Device:D",
        "no Schottky: it would leak",
        "2 1",
    ),
    "SB5100": _Type(
        Item("Diodes Incorporated", "SB5100-T"),
        "Diode_THT:D_DO-201AD_P15.24mm_Horizontal",
        "Device:D_Schottky",
        "Schottky, 5 A, 100 V",
        "2 1",
    ),
    "1.5KE33CA": _Type(
        Item("Littelfuse", "1.5KE33CA"),
        "Diode_THT:D_DO-201AE_P15.24mm_Horizontal",
        "Device:D_TVS",
        "both ways; stands 28.2 V, clamps 33 A at 45.7 V",
        "2 1",
    ),
    "green": _Type(Item("Broadcom", "HLMP-1790"), "LED_THT:LED_D3.0mm", "Device:LED", "2 mA", "2 1"),
    "yellow": _Type(Item("Broadcom", "HLMP-1719"), "LED_THT:LED_D3.0mm", "Device:LED", "2 mA", "2 1"),
    # drain, gate, source
    "IRLZ44N": _Type(
        Item("Infineon", "IRLZ44NPBF"), _TO220, "Transistor_FET:IRLZ44N", "logic level, 55 V", "2 1 3"
    ),
    "2N7000": _Type(Item("Microchip", "2N7000-G"), _TO92, "Transistor_FET:2N7000", "60 V, 0.2 A", "3 2 1"),
    # input, adjust, output
    "LM317": _Type(
        Item("STMicroelectronics", "LM317T"),
        _TO220,
        "Regulator_Linear:LM317_TO-220",
        "40 V from input to output; its tab is the output",
        "3 1 2",
    ),
    # cathode, anode, and the spare pin, which may join the anode
    "LM4040-3.0": _Type(
        Item("Texas Instruments", "LM4040C30ILPR"),
        _TO92,
        "Reference_Voltage:LM4040LP-3",
        "0.5 %, 100 ppm/K",
        "2 3 1",
    ),
    # anode, cathode, collector, emitter
    "LTV-814": _Type(
        Item("Lite-On", "LTV-814"), _DIP.format(4), "Isolator:LTV-814", "either polarity", "1 2 4 3"
    ),
    "LTV-817C": _Type(
        Item("Lite-On", "LTV-817-C"), _DIP.format(4), "Isolator:LTV-817", "35 V, transfers 200 %", "1 2 4 3"
    ),
    # supply, ground, then each unit: its inputs (+ before -) and its output
    "74HCT132": _Type(
        Item("Texas Instruments", "CD74HCT132E"),
        _DIP.format(14),
        "74xx:74LS132",
        "HCT, not HC: the pins give 3.3 V",
        "14 7",
        _units("1 2 3, 4 5 6, 9 10 8, 12 13 11"),
    ),
    "MCP6024": _Type(
        Item("Microchip", "MCP6024-I/P"),
        _DIP.format(14),
        "Amplifier_Operational:MCP6004",
        "rail to rail, offset under 0.5 mV",
        "4 11",
        _units("3 2 1, 5 6 7, 10 9 8, 12 13 14"),
    ),
    "LM358": _Type(
        Item("Texas Instruments", "LM358P"),
        _DIP.format(8),
        "Amplifier_Operational:LM358",
        "32 V",
        "8 4",
        _units("3 2 1, 5 6 7"),
    ),
    # the coil, then the make contact
    "G5Q-1A": _Type(
        Item("Omron", "G5Q-1A DC24"),
        "Relay_THT:Relay_SPST_Omron-G5Q-1A",
        "Relay:G5Q-1A",
        "24 V, 2880 Ω; contact 5 A at 30 V DC",
        "1 5 2 3",
    ),
    "T 2.5 A": _Type(
        Item("Schurter", "0031.8201", "fuse holder"),
        "Fuse:Fuseholder_Cylinder-5x20mm_Schurter_0031_8201_Horizontal_Open",
        "Device:Fuse",
        "5 × 20 mm, slow",
        "1 2",
        extras=(Item("Littelfuse", "021802.5MXP", "fuse, 2.5 A, slow"),),
    ),
    # current, the input, voltage
    "I or V": _Type(
        Item("Würth", "61300311121", "pin header"),
        "Connector_PinHeader_2.54mm:PinHeader_1x03_P2.54mm_Vertical",
        "Connector_Generic:Conn_01x03",
        "2.54 mm",
        "1 2 3",
        extras=(Item("Würth", "60900213421", "jumper"),),
    ),
    "test point": _Type(
        Item("Keystone", "5002"),
        "TestPoint:TestPoint_Keystone_5000-5004_Miniature",
        "Connector:TestPoint",
        "",
        "1",
    ),
}


def device(name: str, value: str, nets: str, job: str, labels: tuple[str, ...] = ()) -> Part:
    """`nets` are in the order that the type's comment gives. Commas between units are for the reader."""
    kind = _TYPES[value]
    pads = [*kind.pads.split(), *(pad for unit in kind.units for pad in unit)]
    pins = dict(zip(pads, nets.replace(",", " ").split(), strict=True))
    fixed = (kind.item, kind.footprint, kind.symbol, kind.rating)
    return Part(name, value, pins, job, *fixed, labels=labels, units=kind.units, extras=kind.extras)


def probe(number: int, net: str, label: str) -> Part:
    """A test point on a net, with its label on the silk screen."""
    return device(f"TP{number}", "test point", net, "test point", (label,))


def terminal(name: str, title: str, job: str, *poles: tuple[str, str]) -> Part:
    """Each pole is its net and its label."""
    count = len(poles)
    nets, labels = zip(*poles, strict=True)
    return Part(
        name,
        title,
        _pads(nets),
        job,
        Item("Phoenix Contact", {2: "1715721", 3: "1715734", 4: "1715747"}[count], f"MKDS 1,5/{count}-5,08"),
        f"TerminalBlock_Phoenix:TerminalBlock_Phoenix_MKDS-1,5-{count}-5.08_1x0{count}_P5.08mm_Horizontal",
        f"Connector:Screw_Terminal_01x0{count}",
        "screw terminal, 5.08 mm",
        labels=labels,
    )


def socket(name: str, title: str, nets: Sequence[str], extras: tuple[Item, ...] = ()) -> Part:
    """One of the Pico's two sockets."""
    return Part(
        name,
        title,
        _pads(nets),
        "the Pico's socket",
        Item("Sullins", "PPTC201LFBN-RC"),
        "Connector_PinSocket_2.54mm:PinSocket_1x20_P2.54mm_Vertical",
        "Connector_Generic:Conn_01x20",
        "20 poles, 2.54 mm",
        extras=extras,
    )
