"""Runs a test stand for hydraulic pulse drives, real or virtual.

    with pulsestand.connect("sim") as stand:
        stand.hold_frequency(40)
        point = stand.measure(repeats=9)
    print(point.frequency.mean, point.stroke.uncertainty)

Results are in SI units. Only the names in `__all__` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._basics import shown as _shown
from ._basics.errors import InputError, PulsestandError, StandFault

if TYPE_CHECKING:
    from . import design
    from ._analysis.model.simulation import Simulation, simulate
    from ._analysis.point.point import Point
    from ._analysis.signals.estimate import Estimate
    from ._basics.waveforms import Waveforms
    from ._experiment.calibrate import Calibrated, SensorLine, calibrate
    from ._experiment.doctor import Check, Checkup, doctor
    from ._experiment.flash import Flashed, flash
    from ._experiment.operator import Operator, Progress
    from ._experiment.runs import inject, record, resume, sweep
    from ._experiment.tuning.tune import tune
    from ._fitting.fit import Fit, fit
    from ._fmu.writing import write_fmu
    from ._report import Run, report
    from ._report.analysis import Analysis, analyze
    from ._report.export import export
    from ._report.tuned import Tuned
    from ._stand.connecting import connect
    from ._stand.stand import Block, Stand
    from ._storage.importers import load
    from ._storage.importers.listing import Contents, contents

__all__ = [
    "Analysis",
    "Block",
    "Calibrated",
    "Check",
    "Checkup",
    "Contents",
    "Estimate",
    "Fit",
    "Flashed",
    "InputError",
    "Operator",
    "Point",
    "Progress",
    "PulsestandError",
    "Run",
    "SensorLine",
    "Simulation",
    "Stand",
    "StandFault",
    "Tuned",
    "Waveforms",
    "analyze",
    "calibrate",
    "connect",
    "contents",
    "design",
    "doctor",
    "export",
    "fit",
    "flash",
    "inject",
    "load",
    "record",
    "report",
    "resume",
    "simulate",
    "sweep",
    "tune",
    "write_fmu",
]

# Imported on first use, so that `pulsestand --help` does not wait for numpy and numba.
_HOMES = {
    "Analysis": "_report.analysis",
    "Block": "_stand.stand",
    "Calibrated": "_experiment.calibrate",
    "Check": "_experiment.doctor",
    "Checkup": "_experiment.doctor",
    "Contents": "_storage.importers.listing",
    "Estimate": "_analysis.signals.estimate",
    "Fit": "_fitting.fit",
    "Flashed": "_experiment.flash",
    "Operator": "_experiment.operator",
    "Point": "_analysis.point.point",
    "Progress": "_experiment.operator",
    "Run": "_report",
    "SensorLine": "_experiment.calibrate",
    "Simulation": "_analysis.model.simulation",
    "Stand": "_stand.stand",
    "Tuned": "_report.tuned",
    "Waveforms": "_basics.waveforms",
    "analyze": "_report.analysis",
    "calibrate": "_experiment.calibrate",
    "connect": "_stand.connecting",
    "contents": "_storage.importers.listing",
    "doctor": "_experiment.doctor",
    "export": "_report.export",
    "fit": "_fitting.fit",
    "flash": "_experiment.flash",
    "inject": "_experiment.runs",
    "load": "_storage.importers",
    "record": "_experiment.runs",
    "report": "_report",
    "resume": "_experiment.runs",
    "simulate": "_analysis.model.simulation",
    "sweep": "_experiment.runs",
    "tune": "_experiment.tuning.tune",
    "write_fmu": "_fmu.writing",
}


def _presenter() -> _shown.Presenter:
    from ._design import notebook

    return notebook


_shown.present_with(_presenter)


def __getattr__(name: str) -> Any:
    if name == "design":
        return import_module(".design", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module 'pulsestand' has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
