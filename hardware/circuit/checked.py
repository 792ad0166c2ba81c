"""What each order number was checked against. hardware/circuit.md explains the terms.

Only the exact number counts, so a part whose value changes is unchecked again.
"""

_NUMBERS = {
    "data sheet": (
        "12FR100E, 2N7000-G, G5Q-1A DC24, HLMP-1719, HLMP-1790, LM317T, LM358P, LTV-814, "
        "MCP6024-I/P, SB5100-T"
    ),
    "distributor's record": (
        "021802.5MXP, 1.5KE33CA, 1715721, 1715734, 1N4148-TAP, 2N7000-G, 5002, 60900213421, 61300311121, "
        "AC03000002200JAC00, CD74HCT132E, EEU-FR1J471, HLMP-1719, IRLZ44NPBF, K102J15C0GF5TH5, "
        "K104K15X7RF5TH5, LM317T, LM358P, LTV-817-C, MRS25000C1000FCT00, MRS25000C1001FCT00, "
        "MRS25000C4701FCT00, PPTC201LFBN-RC, R82DC3100AA50J, R82DC3470AA60J, R82EC1470AA50J, "
        "R82EC2100AA50J, R82EC2330AA50J, ZOR-25-R-52-0R"
    ),
    "another design's parts list": (
        "0031.8201, 1715747, ECA-1JM100, K103K15X7RF5TH5, LM4040C30ILPR, MKS2C031501A00JSSD, "
        "MRS25000C1002FCT00, MRS25000C1003FCT00, MRS25000C2200FCT00, MRS25000C2201FCT00, MRS25000C2203FCT00, "
        "MRS25000C3300FCT00, MRS25000C6800FCT00, SC0917"
    ),
}


def checked_against(number: str) -> str:
    """The sources that confirm an order number."""
    found = [source for source, numbers in _NUMBERS.items() if number in numbers.split(", ")]
    return "; ".join(found) or "maker's scheme only"
