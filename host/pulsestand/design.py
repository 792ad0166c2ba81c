"""Design methods. Each takes a TOML file and `overrides` as the command line does, and gives its results in SI.

For example:

    from pulsestand import design

    found = design.drive(overrides={"requirement.stroke": "0.5 mm"})
    found.write_sheet("drive.html")
"""

from ._design.bearing.design import BearingDesign, bearing
from ._design.bearing.journal import JournalState
from ._design.compare.design import Comparison, compare
from ._design.compare.figures import CycleFigures
from ._design.compare.rows import ComparedDrive
from ._design.cut.design import CutDesign, cut
from ._design.cut.proof import CutSetting
from ._design.damper.design import DamperDesign, damper
from ._design.drive.design import DriveDesign, drive
from ._design.operating_map import OperatingMap, Setting, operating_map
from ._design.rod.design import RodDesign, rod
from ._design.sheet import Check, Design
from ._design.spindle.design import SpindleStudy, spindle
from ._design.spindle.trials import Outcome

__all__ = [
    "BearingDesign",
    "Check",
    "ComparedDrive",
    "Comparison",
    "CutDesign",
    "CutSetting",
    "CycleFigures",
    "DamperDesign",
    "Design",
    "DriveDesign",
    "JournalState",
    "OperatingMap",
    "Outcome",
    "RodDesign",
    "Setting",
    "SpindleStudy",
    "bearing",
    "compare",
    "cut",
    "damper",
    "drive",
    "operating_map",
    "rod",
    "spindle",
]
