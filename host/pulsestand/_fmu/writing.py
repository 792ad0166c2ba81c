"""Packs a drive, its description and the relay into an .fmu file."""

import sys
import zipfile
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from pulsesim.drive import Drive
from pulsesim.wording import tr

from .._analysis.model.simulation import Simulation
from .._basics.arguments import plain_arguments
from .._basics.errors import InputError
from .._basics.version import version
from .._inputs.toml import FilePath
from .._storage.atomic_write import atomic_files
from . import stored
from .variables import BASE_UNITS, FLOW, FORCE, INPUTS, Input, Output, outputs_of

_IDENTIFIER = "pulsestand_drive"
_RELAYS = ("linux64.so", "win64.dll")
_USUAL_STEP = 2e-5  # s; samples this close catch the peaks
_DEPENDENCIES = """\
This unit needs a 64-bit Python with the package pulsestand on the computer that runs it.
It was written by pulsestand {version}. Another version runs it with a warning.

The unit starts that Python itself, as one process for each instance. It takes the one that the environment
variable PULSESTAND_PYTHON names. Without that variable, it tries the path in resources/python.txt, and then
python (python3 on Linux) from PATH.

On another computer, install pulsestand, set PULSESTAND_PYTHON to the full path of its Python, and restart
the simulator.
"""


@plain_arguments
def write_fmu(simulation: Simulation, path: FilePath) -> Path:
    """Write the simulated drive as an FMI 2.0 co-simulation unit, whose flow starts at the simulation's.

    The unit runs on an installed pulsestand, and holds the path of this Python to find it.
    """
    path = Path(path)
    if path.suffix.lower() != ".fmu":
        raise InputError(
            tr("Simulators look for a name that ends in .fmu, and {path} does not. Add that.", path=path)
        )
    written = stored.Stored(version(), simulation.flow, simulation.parameters)
    files = {
        "modelDescription.xml": _description(written),
        "documentation/externalDependencies.txt": _DEPENDENCIES.format(version=written.version).encode(),
        f"resources/{stored.NAME}": written.as_json().encode(),
        "resources/python.txt": sys.executable.encode(errors="surrogateescape") + b"\n",
    }
    for relay in (Path(__file__).with_name("relay") / name for name in _RELAYS):
        files[f"binaries/{relay.stem}/{_IDENTIFIER}{relay.suffix}"] = relay.read_bytes()
    with (
        atomic_files(path.parent, "refuse") as temp_files,
        zipfile.ZipFile(temp_files.new(path.name), "w") as archive,
    ):
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16  # a plain file that all may read
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return path


def _description(written: stored.Stored) -> bytes:
    drive = written.drive()
    root = Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=_IDENTIFIER,
        guid=stored.guid_of(written.as_json()),
        description=f"A hydraulic pulse drive: scheme {drive.generator.scheme}, model {drive.generator.model}. "
        "It needs pulsestand on the computer that runs it.",
        generationTool=f"pulsestand {written.version}",
    )
    SubElement(
        root,
        "CoSimulation",
        modelIdentifier=_IDENTIFIER,
        # No needsExecutionTool: PyFMI refuses a unit that has it, and the relay starts its Python itself.
        canHandleVariableCommunicationStepSize="true",
        canNotUseMemoryManagementFunctions="true",
    )
    units = SubElement(root, "UnitDefinitions")
    for name, powers in BASE_UNITS.items():
        base = {unit: str(power) for unit, power in powers.items()}
        SubElement(SubElement(units, "Unit", name=name), "BaseUnit", base)
    categories = SubElement(root, "LogCategories")
    for name in ("logStatusWarning", "logStatusError"):
        SubElement(categories, "Category", name=name)
    SubElement(root, "DefaultExperiment", startTime="0", stopTime="1", stepSize=repr(_USUAL_STEP))
    variables = SubElement(root, "ModelVariables")
    outputs = SubElement(SubElement(root, "ModelStructure"), "Outputs")
    for given in INPUTS:
        real = _variable(variables, given, written.flow if given is FLOW else 0.0, causality="input")
        real.attrib |= {"min": repr(given.low), "max": repr(given.high)}
    variables[INPUTS.index(FORCE)].attrib["description"] += _own_load(drive)
    for output in outputs_of(drive):
        _variable(variables, output, 0.0, causality="output", initial="exact")
        SubElement(outputs, "Unknown", index=str(len(variables)), dependencies="")
    indent(root)
    return bytes(tostring(root, encoding="UTF-8", xml_declaration=True))


def _variable(parent: Element, variable: Input | Output, start: float, **kind: str) -> Element:
    names = {
        "name": variable.name,
        "valueReference": str(variable.reference),
        "description": variable.meaning,
    }
    scalar = SubElement(parent, "ScalarVariable", names | kind)
    return SubElement(scalar, "Real", unit=variable.unit, start=repr(float(start)))


def _own_load(drive: Drive) -> str:
    if drive.uses("head.cutting_force"):
        return f" (head.cutting_force, {drive.head.cutting_force:g} N on the way out)"
    return " (the force of its chip)" if drive.follows_chip else ""
