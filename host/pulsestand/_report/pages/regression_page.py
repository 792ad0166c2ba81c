"""`regress`: the regression of a response in any table, with a report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, cast

from pulsesim.wording import tr

from ..._analysis.regression.facts import regression_facts
from ..._analysis.regression.fit import Coefficient, Order, ResponseFit, fit_response
from ..._analysis.regression.region import Best
from ..._analysis.regression.replicates import Cochran, Fisher
from ..._basics.arguments import plain_arguments
from ..._basics.shown import Shown
from ..._inputs.toml import FilePath
from ..._storage.atomic_write import atomic_files
from ..._storage.folders import checked_folder, dated_folder
from ..._storage.importers import parse_reading
from . import method, word
from .regression_input import read_source
from .regression_section import section_of
from .run_page import TEMPLATES


@dataclass(frozen=True, eq=False)
class Regression(Shown):
    """In the table's own units. What cannot be tested is None, and a warning says why.

    The coefficients, the tests and the R² are the full model's. `equation`, `lowest` and `highest` are of its
    significant terms.
    """

    response: str
    order: str
    coefficients: list[Coefficient]
    cochran: Cochran | None
    fisher: Fisher | None
    r_squared: float
    adjusted_r_squared: float | None
    predicted_r_squared: float | None
    equation: str  # in the factors' own units
    lowest: Best | None
    highest: Best | None
    warnings: list[str]
    report: Path
    facts: dict[str, Any] = field(repr=False)  # all of it, with the keys of the JSON
    _fit: ResponseFit = field(repr=False)
    docx: Path | None = None  # the report as a Word document, if that was asked for


def fit_of(regression: Regression) -> ResponseFit:
    """The fit behind a regression, which is no part of the public API."""
    return regression._fit


@plain_arguments
def regress(
    file: FilePath,
    *,
    response: str | Sequence[str] | None = None,
    factors: str | Sequence[str] | None = None,
    order: str | None = None,
    alpha: float = 0.05,
    levels: Mapping[str, Sequence[float]] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    out: FilePath | None = None,
    format: str = "html",
) -> Regression:
    """Fit a polynomial of the columns `factors` to the column `response`, test it, and write a report to `out`.

    `file` is a table of text, a workbook or a run's folder. A planned run knows its own factors and response.
    Rows with equal factors are replicates. `order` is "linear", "interaction" or "quadratic", and by default the
    highest that the settings carry. The tests are at the level `alpha`. `levels={"A": (80, 90)}` gives the values
    that are coded -1 and +1, in place of a factor's lowest and highest. With `format="docx"`, the report is also
    written as a Word document.
    """
    as_word = word.is_asked(format)
    path, place = Path(file), checked_folder("runs" if out is None else out)
    source = read_source(
        path, response, factors, levels or {}, parse_reading({"sheet": sheet, "decimal": decimal})
    )
    fit = fit_response(source.observations, cast(Order | None, order or source.order), alpha)
    fit = replace(fit, notices=source.notices + fit.notices)
    facts = regression_facts(fit)
    render = partial(_as_html, fit, path)
    files = {"regression.html": render().encode(errors="replace")}
    if as_word:
        files["regression.docx"] = word.as_docx(render)
    folder = dated_folder(ending="-regression").make() if out is None else place
    with atomic_files(folder, "number all") as temp_files:
        for name, content in files.items():
            temp_files.new(name).write_bytes(content)
    report, docx = temp_files.paths[0], temp_files.paths[-1] if as_word else None
    return Regression(
        response=facts["response"],
        order=facts["order"],
        coefficients=fit.coefficients,
        cochran=fit.cochran,
        fisher=fit.fisher,
        r_squared=fit.full.r_squared,
        adjusted_r_squared=fit.full.adjusted_r_squared,
        predicted_r_squared=fit.full.predicted_r_squared,
        equation=str(facts["equation"]["natural"]),
        lowest=fit.lowest,
        highest=fit.highest,
        warnings=facts["warnings"],
        report=report,
        facts=facts | {"report": str(report.absolute()), "docx": docx and str(docx.absolute())},
        _fit=fit,
        docx=docx,
    )


def _as_html(fit: ResponseFit, path: Path) -> str:
    return TEMPLATES.get_template("regression_page.html").render(
        title=tr("Regression of {response}", response=fit.observations.response),
        source=path.resolve().name,
        section=section_of(fit),
        method=method.of_regression(fit),
    )
