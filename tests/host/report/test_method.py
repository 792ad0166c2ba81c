"""A reader who takes the method's formulas and its tables gets the report's numbers."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from locations import FORMATS
from mathml import name_of, value_of
from pulsesim import units
from pulsesim.parameters import with_values
from pulsestand._analysis.flow.flow_source import with_sources
from pulsestand._analysis.point.point import curves_of, evidence_of
from pulsestand._analysis.regression.fit import fit_response
from pulsestand._analysis.signals.estimate import Estimate
from pulsestand._report import details_of, read_runs
from pulsestand._report.comparison import FIGURES
from pulsestand._report.pages import method
from pulsestand._report.pages.formula import parsed, row
from pulsestand._report.pages.method.blocks import Formula, Formulas, Paragraph, Table
from pulsestand._report.pages.method.stand import instruments_of
from pulsestand._report.pages.regression_input import read_source
from pulsestand._storage.importers.options import Reading
from pulsestand._storage.recording.layout import Connection

PRINTED = 2e-3  # the tables' values are rounded


@functools.cache
def read(*names, calibration=None):
    return read_runs([FORMATS / f"{name}.mcap" for name in names], calibration and FORMATS / calibration)


def worked(blocks, lead, **symbols):
    """The symbols, with the left side of each formula under the sentence that holds `lead`."""
    (found,) = [block for block in blocks if isinstance(block, Formulas) and lead in block.lead]
    for formula in found.lines:
        left, _, *right = parsed(formula.line)
        symbols[name_of(left)] = value_of(row(*right), **symbols)
    return symbols


def in_si(cell):
    number, _, unit = cell.replace("−", "-").partition(" ")
    return float(number) * units.size(unit.removesuffix("/V"))


def tabled(blocks, sensor="Pressure sensor"):
    """Each symbol's value, of the stand and of that sensor."""
    return {
        line[1].line: in_si(line[table.header.index(column)])
        for table in blocks
        if isinstance(table, Table)
        for column in {sensor, "Value"} & set(table.header)
        for line in table.rows
        if isinstance(line[1], Formula) and line[table.header.index(column)] != "–"
    }


def said(blocks):
    return " ".join(block.text for block in blocks if isinstance(block, Paragraph))


@pytest.mark.parametrize("board", ["virtual", "rp2040", "esp32"])
def test_the_uncertainty_of_each_figure_by_the_data_sheets(board, monkeypatch):
    monkeypatch.setattr(Connection, "sampled_by", board)
    run = read.__wrapped__("recording-2")
    blocks, (point,) = method.of_runs(run), run.points
    leads = ("of a frequency", "pressure without", "pressure without", "Without a calibration")
    for figure, lead, values in zip(FIGURES, leads, curves_of(point).measurements.T, strict=True):
        given = tabled(blocks, "Displacement sensor" if figure.name == "stroke" else "Pressure sensor")
        instrument = worked(blocks, lead, xbar=values.mean(), **given)["Ui"]
        student = stats.t.ppf(0.975, len(values) - 1)
        found = worked(blocks, "mean ±", xj=values, n=len(values), t=student, Ui=instrument)
        measured = figure.measured(point)
        expected = measured.mean, measured.random, measured.instrument, measured.uncertainty
        assert [found[name] for name in ("xbar", "Ur", "Ui", "U")] == pytest.approx(expected, rel=1e-9)
    assert f"measurements at a point is {len(values)}." in said(blocks)


def test_the_uncertainty_by_a_calibration():
    run = read("recording-2", calibration="calibration-1.toml")
    blocks, (point,) = method.of_runs(run), run.points
    (parts,) = [block for block in blocks if isinstance(block, Table) and "Largest residual" in block.header]
    pressure, gap = ({"Uref": in_si(line[2]), "emax": in_si(line[3])} for line in parts.rows[:2])
    by_pressure = worked(blocks, "calibrated pressure", **pressure)["Ui"]
    assert by_pressure == pytest.approx(point.pressure_max.instrument, rel=PRINTED)
    by_gap = worked(blocks, "With a calibration", **gap)["Ui"]
    assert by_gap == pytest.approx(point.stroke.instrument, rel=PRINTED)
    assert in_si(parts.rows[2][2]) == pytest.approx(point.flow.instrument)
    assert not any(isinstance(block, Formulas) and "ithout a calibration" in block.lead for block in blocks)


def test_a_third_sensor_a_measured_curve_and_a_regulated_current():
    run = read.__wrapped__("recording-2")
    findings = details_of(run).findings
    keys = {"name": "Cutter", "range": "-20 to 180", "unit": "N", "output": "1-5 V"}
    keys = {f"third_sensor.{name}": value for name, value in keys.items()} | {"board.third_pin": "auto"}
    keys |= {"rv.driver": "current", "rv.curve": "20%=0; 50%=4.2; 100%=15", "rv.relative_accuracy": 0.02}
    setup = with_values(findings.header.setup, keys | {"rv.least_error": 1e-6})
    findings.header = replace(findings.header, setup=setup)
    run.points[0] = replace(run.points[0], third=Estimate(70, 0, 9, 0, 0))
    blocks, (instruments,) = method.of_runs(run), instruments_of(run)
    given = tabled(blocks, 'Third sensor "Cutter"')
    assert worked(blocks, "third sensor", xbar=70, **given)["Ui"] == pytest.approx(
        instruments.third_error(70)
    )
    for flow in (3e-5, 2e-4):
        curve = worked(blocks, "were measured", xbar=flow, **given)
        found = worked(
            blocks, "each measurement's duty", Q=instruments.flow_at, D=instruments.duty_for(flow), **curve
        )
        assert found["Ui"] == pytest.approx(instruments.flow_error(flow))
    assert "Bandwidth with the filter" in [
        cell for each in blocks if isinstance(each, Table) for cell in each.header
    ]


def test_the_flows_and_the_difference_from_the_model():

    run = read("recording-6")
    blocks, pair = method.of_runs(run), details_of(run).pairs[0]
    point, given = pair.point, tabled(blocks)
    assert worked(blocks, "stand file's curve", **given)["Uc"] == pytest.approx(point.flow.instrument)

    sources = point.flow, point.waveform_flow
    means, doubts = np.array([(each.mean, each.uncertainty) for each in sources]).T
    found = worked(blocks, "are combined", Qj=means, Uj=doubts)
    assert (found["Q"], found["UQ"]) == pytest.approx(
        (point.compared_flow.mean, point.compared_flow.uncertainty)
    )

    drive = with_values(details_of(run).findings.header.drive, {"chamber.leak": 1e-5})
    (leaking,) = with_sources([point], [drive])
    leak, flow = drive.leak_conductance * evidence_of(point).rise.pressure, leaking.waveform_flow
    share = point.stroke.instrument / point.stroke.mean
    rise = {"C": 0, "pdot": 0, "A3": 1, "ydot": flow.mean - leak}
    assert worked(blocks, "waveforms give", Ql=leak, δh=share, **rise)["Ui"] == pytest.approx(flow.instrument)

    for figure in FIGURES:
        measured, model = figure.measured(point), figure.predicted(pair.model)
        shift = max(abs(figure.predicted(near) - model) for near in pair.neighbours)
        ripple = 0.014 if figure.name == "frequency" else 0
        found = worked(
            blocks, "model runs", xbar=measured.mean, xm=model, U=measured.uncertainty, UM=shift, r=ripple
        )
        assert (found["Δ"], found["UΔ"]) == pytest.approx(figure.difference(pair))


def test_the_formulas_of_a_regression(tmp_path):
    feeds = np.array([1, 1, 2, 2, 2, 4, 4, 5, 5.0])
    values = np.array([2.1, 2.3, 4.4, 3.6, 4.0, 8.9, 8.7, 10.2, 10.1])
    (tmp_path / "t.csv").write_text(
        "a,y\n" + "".join(f"{a},{y}\n" for a, y in zip(feeds, values, strict=True))
    )
    fit = fit_response(read_source(tmp_path / "t.csv", "y", "a", {}, Reading()).observations, "linear")
    blocks, slope = method.of_regression(fit), fit.coefficients[1]
    columns = np.column_stack([np.ones(9), worked(blocks, "is coded", X=feeds, Xlo=1, Xhi=5)["x"]])
    fitted = columns @ [each.coded for each in fit.coefficients]
    diagonal = np.linalg.inv(columns.T @ columns)[1, 1]
    student = worked(blocks, "least squares", e=values - fitted, N=9, m=2, b=slope.coded, c=diagonal)["t"]
    assert student == pytest.approx(slope.coded / slope.standard_error)
    at = [feeds == feed for feed in (1, 2, 4, 5)]
    counts, means, predicted, squares = np.array(
        [(own.sum(), values[own].mean(), fitted[own][0], own.sum() * values[own].var()) for own in at]
    ).T
    found = worked(
        blocks, "Cochran", Sj=squares, Sw=squares[1], nj=counts, ybarj=means, yhatj=predicted, N=9, M=4, m=2
    )
    assert (found["G"], found["F"]) == pytest.approx((fit.cochran.g, fit.fisher.f))


def test_several_runs_share_what_is_alike_and_an_old_one_lacks_its_port():
    blocks = method.of_runs(read("recording-1-plan", "recording-2", "recording-6"))
    text = said(blocks)
    assert text.count("The run was simulated.") == 1
    assert "The run recording-1-plan: A calibrated sensor" in text
    assert "The runs recording-2, recording-6: Nothing was calibrated." in text
    made = blocks[-1]
    versions, ports = (
        [line[made.header.index(name)] for line in made.rows] for name in ("pulsestand", "Port")
    )
    assert versions[0] == "0.1.0" != versions[-1]
    assert ports == ["–", "–", "sim", "sim"]
