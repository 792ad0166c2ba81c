"""The model's answer for one drive at one flow."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pulsesim.arrays import Floats
from pulsesim.cycle.hammer_blow import Blow, blow_of
from pulsesim.cycle.steady_state import SteadyCycle, steady_cycle
from pulsesim.drive import Drive
from pulsesim.drive.scheme import SizeCheck
from pulsesim.parameters import ParameterError, Value
from pulsesim.solvers.cutting_load import ChipFigures
from pulsesim.wording import joined, text_of, tr

from ..._basics.arguments import plain_arguments
from ..._basics.errors import InputError
from ..._basics.notices import Notice, notice, texts, warn
from ..._basics.shown import Shown, presenter
from ..._inputs.descriptions import ConfigSources, Overrides
from ..._inputs.target import parse_flow
from ..._inputs.toml import FilePath
from .diagnosis import diagnosis


@dataclass(frozen=True, eq=False)
class Simulation(Shown):
    """The settled cycle, in SI. The arrays hold a few cycles; time is zero when the generator opens."""

    flow: float
    regime: str  # regular, irregular, opens-twice, chatters, stays-open or never-opens
    frequency: float | None
    pressure_max: float
    pressure_min: float
    stroke: float
    note: str  # says in words what is wrong with a regime that is not regular, and what to change
    parameters: dict[str, Value] = field(repr=False)
    time: Floats = field(repr=False)
    pressure: Floats = field(repr=False)
    displacement: Floats = field(repr=False)
    lift: Floats = field(repr=False)
    # Behind the valve, in schemes with a head there.
    inlet_pressure: Floats | None = field(default=None, repr=False)
    second_displacement: Floats | None = field(default=None, repr=False)
    chip: ChipFigures | None = None  # with chip.model = "kienzle", as is the force
    cutting_force: Floats | None = field(default=None, repr=False)
    blow: Blow | None = None  # of a hammer that strikes regularly
    pump_pressure: Floats | None = field(default=None, repr=False)  # if the sensor sits elsewhere
    warnings: list[str] = field(default_factory=list, repr=False)
    drain_pressure_max: float | None = None  # at the valve's outlet, with a drain line, as is the array
    drain_pressure: Floats | None = field(default=None, repr=False)
    checks: list[SizeCheck] = field(default_factory=list, repr=False)  # of sizes that the motion ignores
    _notices: Sequence[Notice] = field(default=(), repr=False)

    @plain_arguments
    def write_plot(self, path: FilePath) -> Path:
        """Draw the cycle, as .png, .svg or .pdf."""
        presenter().write_plot(self, Path(path))
        return Path(path)


def notices_of(result: Simulation) -> Sequence[Notice]:
    """Its `warnings`, for any language."""
    return result._notices


@plain_arguments
def simulate(
    flow: float | str, *, drive: FilePath | None = None, overrides: Overrides | None = None
) -> Simulation:
    """Run the model at a constant flow: L/min, or a text with its unit."""
    config = ConfigSources.read(drive, None, overrides)
    if config.stand_values:
        key = next(iter(config.stand_values))
        raise InputError(
            tr(
                "{key} belongs to the stand, and simulate runs the drive alone. Use sweep --port sim.",
                key=key,
            )
        )
    described = config.drive()
    try:
        cycle = steady_cycle(described, parse_flow(flow))
        blow = blow_of(described, cycle)
    except ParameterError as error:
        raise InputError(text_of(error)) from None
    if described.holder.frequency:
        warn(notice("input.holder_unseen"))
    wave = cycle.waveform
    return Simulation(
        flow=cycle.flow,
        regime=cycle.regime,
        frequency=cycle.frequency,
        pressure_max=cycle.pressure_max,
        pressure_min=cycle.pressure_min,
        stroke=cycle.stroke,
        note=joined(filter(None, (diagnosis(described, cycle), _of_the_blow(described, cycle, blow)))),
        parameters=described.values(),
        time=wave.time,
        pressure=wave.pressure,
        displacement=wave.position,
        lift=wave.lift,
        inlet_pressure=wave.inlet_pressure if described.scheme.behind else None,
        second_displacement=wave.second_position if described.scheme.second else None,
        chip=cycle.chip,
        cutting_force=wave.load if cycle.chip else None,
        blow=blow,
        pump_pressure=wave.pump_pressure if described.scheme.sensed != described.scheme.fed else None,
        warnings=texts(config.model_notices),
        drain_pressure_max=cycle.drain_pressure_max if described.drain.length else None,
        drain_pressure=wave.drain_pressure if described.drain.length else None,
        checks=described.scheme.size_checks(),
        _notices=config.model_notices,
    )


def _of_the_blow(drive: Drive, cycle: SteadyCycle, blow: Blow | None) -> str:
    if blow and blow.hits_body:
        return tr(
            "The workpiece gives way by the whole of striker.mounting_gap, so the body takes the rest of the blow. "
            "Check workpiece.stiffness, or enlarge the gap and seat.travel alike."
        )
    if blow or not (drive.has("workpiece") and cycle.frequency):
        return ""
    if cycle.regime != "regular":
        return tr("The blows differ, or fall short, so none is given.")
    return tr("The striker does not reach the workpiece. Enlarge chamber.volume, or reduce striker.damping.")
