"""A pulsation damper: a bellows with a coil spring inside."""

from dataclasses import dataclass, field
from typing import Unpack

from pulsesim.drive import Drive
from pulsesim.parameters import specs, with_values
from pulsesim.wording import tr, trc

from ..._basics.arguments import plain_arguments
from ..._basics.keywords import spelt_out
from ..._inputs.descriptions import ConfigSources, Overrides, read_description
from ..._inputs.toml import FilePath
from ..._storage.importers import ReadOptions, chosen_channel, read_signals
from .. import springs
from ..sheet import Design, Sheet
from ..terms import PI, Term, amount, smaller, sqrt
from ..trials import Trial, regime_name, try_drive
from .inputs import DamperInput
from .pulsation import Recorded, harmonics, read_pulsation
from .resonance import check_resonance


@dataclass(frozen=True, eq=False)
class DamperDesign(Design):
    """A damper's stiffness, natural frequencies and effect on the drive, in SI."""

    spring_stiffness: float
    surge_frequency: float
    bellows_frequencies: tuple[float, ...]
    compliance: float  # m³/Pa
    frequency_drop: float | None  # a share of the drive's; None unless it pulses with the damper and without
    warnings: list[str] = field(default_factory=list)  # on the recorded pressure
    higher_surge_frequencies: tuple[float, ...] = ()  # from the second on


@plain_arguments
@spelt_out
def damper(
    file: FilePath | None = None,
    *,
    overrides: Overrides | None = None,
    recording: FilePath | None = None,
    drive: FilePath | None = None,
    **options: Unpack[ReadOptions],
) -> DamperDesign:
    """Check a damper against a range of frequencies, or against the pressure in a recording or another file."""
    given, own_keys, drive_keys = overrides or {}, specs(DamperInput()), specs(Drive())
    of_drive = {key: value for key, value in given.items() if key in drive_keys and key not in own_keys}
    own = {key: value for key, value in given.items() if key not in of_drive}
    inputs = read_description(DamperInput(), "design damper", file, own)
    described, wanted = ConfigSources.read(drive, None, of_drive).drive(), inputs.pulsation
    if recording is None:
        recorded, slowest = None, wanted.min_frequency
        bands = harmonics(wanted.min_frequency, wanted.max_frequency, int(wanted.harmonics))
    else:
        signals = read_signals(recording, options)
        recorded = read_pulsation(recording, signals, chosen_channel(signals, options), wanted.threshold)
        bands, slowest = recorded.bands, recorded.fundamental

    sheet = Sheet(tr("Pulsation damper"), inputs)
    warnings = sheet.warn(recorded.warnings if recorded else [])
    stiffness, surge, compliance = _strength(sheet, recorded)
    higher, modes = check_resonance(sheet, surge, bands, recorded)
    drop = _effect(sheet, described, wanted.flow, compliance, min(surge, modes[0]), slowest)
    return DamperDesign(sheet, stiffness, surge, modes, compliance, drop, warnings, higher)


def _load(sheet: Sheet, recorded: Recorded | None) -> tuple[Term, Term, Term]:
    """The lowest and the highest pressure, and its steepest slope."""
    if recorded:
        return (
            sheet.let("pmin", recorded.lowest, "MPa", tr("Lowest recorded pressure")),
            sheet.let("pmax", recorded.highest, "MPa", tr("Highest recorded pressure")),
            sheet.let("ṗ", recorded.steepest, "MPa/ms", tr("Steepest recorded slope")),
        )
    mean, swing = sheet.given("pulsation.mean_pressure", "p0"), sheet.given("pulsation.amplitude", "pa")
    count, fastest = sheet.given("pulsation.harmonics", "N"), sheet.given("pulsation.max_frequency", "νmax")
    return (
        sheet.let("pmin", mean - swing, "MPa", tr("Lowest pressure")),
        sheet.let("pmax", mean + swing, "MPa", tr("Highest pressure")),
        sheet.let(
            "ṗ", 4 * count * fastest * swing, "MPa/ms", tr("Steepest slope of a sawtooth's first N harmonics")
        ),
    )


def _strength(sheet: Sheet, recorded: Recorded | None) -> tuple[float, float, float]:
    given, let = sheet.given, sheet.let
    d = given("spring.wire_diameter", "d")
    mean = given("spring.mean_diameter", "D")
    turns = given("spring.turns", "i")
    modulus, density = given("spring.shear_modulus", "G"), given("spring.density", "ρ")
    outer, bore = given("bellows.outer_diameter", "Do"), given("bellows.inner_diameter", "Di")
    inner, gap = given("inner.stiffness", "ki"), given("inner.gap", "g")

    sheet.heading(tr("Stiffness and load"))
    coil = springs.coil_stiffness(modulus, d, mean, turns)
    k = let("k", coil, "N/mm", tr("Spring's stiffness"), "spring_stiffness_n_per_mm")
    let("iw", turns + 2, "", tr("Turns to wind"))
    total = let(
        "kΣ",
        k + given("bellows.stiffness", "kb"),
        "N/mm",
        trc("damper", "With the bellows"),
        "stiffness_n_per_mm",
    )
    area = let("A", PI * (outer + bore) ** 2 / 16, "mm^2", tr("Bellows' effective area, equal to π·dc²/4"))
    remedy = tr("Lower spring.mean_diameter, or take a wider bellows.")
    sheet.check(tr("the spring's fit in the bellows"), mean + d, "≤", bore, "mm", remedy)
    lowest, highest, slope = _load(sheet, recorded)

    def travel(pressure: Term) -> Term:
        free = pressure * area / total
        if free.value <= gap.value or not inner.value:
            return free
        return (pressure * area + inner * gap) / (total + inner)

    least = let("xmin", travel(lowest), "mm", trc("damper", "Least travel"))
    most = let("xmax", travel(highest), "mm", trc("damper", "Most travel"), "travel_mm")

    sheet.heading(tr("The spring's strength"))
    preload, largest = given("spring.preload", "y0"), given("spring.largest_stress", "τ3")
    force = let("F2", k * (preload + most), "N", tr("Spring's working force"), "spring_force_n")
    index = let("c", mean / d, "", trc("damper", "Its index"))
    wahl = let("Kw", springs.wahl_factor(index), "", tr("Curvature factor"), "wahl_factor")
    static = let(
        "τ", springs.coil_stress(force, d, mean, wahl), "MPa", tr("Shear stress"), "shear_stress_mpa"
    )
    dynamic = let(
        "τmax",
        (1 + given("spring.dynamic_load", "Kd")) * static,
        "MPa",
        trc("damper", "With the dynamic load"),
    )
    ratio = let("r", (preload + least) / (preload + most), "", tr("Cycle's stress ratio, τmin/τmax"))
    endurance = smaller(given("spring.endurance", "τ0"), largest)
    goodman = endurance / (1 - ratio * (1 - endurance / largest))
    allowed = let("τr", goodman, "MPa", tr("Allowed at that ratio, by Goodman's line"))
    lighter = tr("Lower spring.preload, add turns, or take a stiffer bellows.")
    sheet.check(
        tr("the spring's stress"), dynamic, "≤", allowed / given("spring.safety_factor", "n"), "MPa", lighter
    )
    solid = let("F3", largest * PI * d**3 / (8 * mean * wahl), "N", trc("damper", "Its largest force"))
    clashing = springs.clash_speed(modulus, density, largest, force / solid)
    critical = let("vc", clashing, "m/s", tr("Speed at which turns clash"), "clash_speed_m_s")
    speed = let("v", slope * area / total, "m/s", tr("Speed of the moving end"))
    sheet.check(tr("coil clash"), speed, "≤", critical, "m/s", lighter)

    sheet.heading(tr("The bellows' strength"))
    first, second = given("bellows.first_stress", "τ1"), given("bellows.second_stress", "τ2")
    von_mises = sqrt(first**2 + second**2 - first * second)
    equivalent = let("τe", von_mises, "MPa", tr("Bellows' equivalent stress"), "bellows_stress_mpa")
    remedy = tr("Take a stronger bellows, and enter its stresses at this pressure.")
    sheet.check_limit(tr("the bellows' stress"), equivalent, "bellows.allowed_stress", "[τ]", remedy)

    sheet.heading(tr("Volume and natural frequencies"))
    swing = area * (most - least) / (highest - lowest) if highest.value > lowest.value else area**2 / total
    compliance = let("C", swing, "cm^3/MPa", tr("Compliance"), "compliance_cm3_per_mpa")
    let("W", area * (most - least), "cm^3", tr("Volume taken up in each pulse"), "volume_cm3")
    surge = springs.surge_frequency(modulus, density, d, mean, turns)
    let("νs", surge, "Hz", tr("Spring's first surge"), "surge_hz")
    return k.value, surge.value, compliance.value


def _effect(
    sheet: Sheet, drive: Drive, flow: float, compliance: float, natural: float, slowest: float
) -> float | None:
    sheet.heading(trc("damper", "Its effect on the drive"))
    if natural < slowest:
        sheet.facts["volume_cm3"] = 0.0
    sheet.note(
        tr(
            "Over {natural} the damper cannot follow, and its volume is taken as none.",
            natural=amount(natural, "Hz"),
        ),
        natural < slowest,
    )
    added = drive.oil.warm_modulus * compliance
    sheet.let("ΔW0", added, "cm^3", tr("Oil that would be as compliant, κ·C"), "equivalent_volume_cm3")
    volume = drive.chamber.volume + added
    # The damper brings no air with it.
    damped = with_values(drive, {"chamber.volume": volume, "oil.air": drive.air_volume / volume})
    rows, drops = [], []
    for share in (0.5, 1, 2):
        plain, loaded = (try_drive(each, share * flow) for each in (drive, damped))
        loaded = plain if plain.frequency and loaded.regular and (loaded.frequency or 0) > natural else loaded
        before, after = (None if each.regime == "chatters" else each.frequency for each in (plain, loaded))
        drops.append(1 - after / before if before and after else None)
        if plain.regular and not loaded.regular:
            sheet.note(
                tr(
                    "With this damper, the drive's regime at {flow} is no longer regular, but {regime}. Take a "
                    "stiffer or a smaller bellows.",
                    flow=amount(share * flow, "L/min"),
                    regime=regime_name(loaded.regime),
                ),
                True,
            )
        lower = "" if drops[-1] is None else amount(drops[-1], "%")
        rows.append([amount(share * flow, "L/min"), _frequency_cell(plain), _frequency_cell(loaded), lower])
    sheet.table(
        tr("The drive's frequency in the model, with this compliance on its chamber."),
        [tr("flow"), trc("damper", "without"), trc("damper", "with"), trc("damper", "lower by")],
        rows,
    )
    sheet.facts["frequency_drop_percent"] = None if drops[1] is None else 100 * drops[1]
    return drops[1]


def _frequency_cell(trial: Trial) -> str:
    text = amount(trial.frequency, "Hz") if trial.frequency else tr("no pulses")
    return text if trial.regular else text + " (" + regime_name(trial.regime) + ")"
