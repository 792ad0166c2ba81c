"""The method, as a paper needs it. templates/method.html shows it, in the page and in Word alike."""

from collections.abc import Callable

from pulsesim.wording import tr, trc

from ...._analysis.regression.fit import ResponseFit
from ...._basics.version import version
from ...run import Run, details_of
from . import procedure, regression, stand, uncertainty
from .blocks import Block, Heading, Paragraph

_METHOD = Heading(trc("section of a report", "Method"), 2)


def of_runs(batch: Run) -> list[Block]:
    """What all the runs share is said once."""

    def each(part: Callable[[Run], list[Block]]) -> list[Block]:
        return _grouped(batch, part)

    is_planned = any(details_of(run).outcome for run in batch.runs)
    sections = {
        tr("The stand and its sensors"): each(stand.described) + each(stand.sensors) + each(stand.constants),
        trc("section of a report", "Calibration"): each(stand.calibration),
        tr("Sampling"): procedure.sampling(batch),
        tr("Measurements"): procedure.measurements(batch) + each(procedure.repeats),
        tr("Uncertainty"): uncertainty.of_figures(batch),
        tr("The flow and the model"): uncertainty.of_flow(batch) + each(procedure.model),
        tr("Regression analysis"): regression.described() if is_planned else [],
        tr("Software"): procedure.software(batch),
    }
    return [_METHOD, *(block for title, own in sections.items() if own for block in (Heading(title), *own))]


def of_regression(fit: ResponseFit) -> list[Block]:
    """Of a table's regression."""
    level = tr("The tests are at the level of {level:g} %.", level=fit.alpha * 100)
    program = tr("Calculated with pulsestand {version}.", version=version())
    return [_METHOD, *regression.described(), Paragraph(level + " " + program)]


def _grouped(batch: Run, part: Callable[[Run], list[Block]]) -> list[Block]:
    groups: list[tuple[list[Block], list[str]]] = []
    for run in batch.runs:
        own = part(run)
        if not any(blocks == own for blocks, _ in groups):
            groups.append((own, []))
        next(names for blocks, names in groups if blocks == own).append(details_of(run).name)
    if not groups[1:]:
        return groups[0][0]
    return [
        block for blocks, names in groups if blocks for block in (Paragraph(_of(names), leads=True), *blocks)
    ]


def _of(names: list[str]) -> str:
    return tr("The runs {names}:", names=names) if names[1:] else tr("The run {name}:", name=names[0])
