"""One response's part of a page: what the macro `response` of regression.html shows."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from pulsesim.wording import Text, figures, joined, tr, trc

from ..._analysis.regression.facts import regression_facts
from ..._analysis.regression.fit import ResponseFit
from ..._basics.language import localized
from ..columns import DASH, listed, to_digit_of
from ..plots import drawing, regression
from ..plots.regression import titled

_MOST_SETTINGS = 200
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_FULL_MODELS = {
    "linear": tr("The full linear model's coefficients."),
    "interaction": tr("The full interaction model's coefficients."),
    "quadratic": tr("The full quadratic model's coefficients."),
}
_SIGNIFICANCE = {
    True: tr("significant"),
    False: tr("not significant"),
    None: trc("coefficient", "not tested"),
}
_OF_COCHRAN = {True: tr("homogeneous"), False: tr("NOT homogeneous")}
_OF_FISHER = {True: tr("adequate"), False: tr("NOT adequate")}
_ENDS = {"lowest": trc("response", "Lowest"), "highest": trc("response", "Highest")}
_OF_A_SETTING = {"mean": tr("Mean"), "std": tr("Std"), "equation": tr("Equation"), "model": tr("Model")}


class Table(NamedTuple):
    """Its first column is text, and so are those whose places are in `texts`."""

    caption: str
    header: list[str]
    rows: list[list[str]]
    texts: Sequence[int] = ()


def section_of(fit: ResponseFit) -> dict[str, Any]:
    """The argument of that macro, with its plots drawn. The page gives the heading above it."""
    facts, data = regression_facts(fit), fit.observations
    held = listed(
        f"{factor.name} = {factor.labels[0]}"
        if factor.labels
        else joined([factor.name, figures(f"{value:.6g} {factor.unit}".strip())], " = ")
        for factor, value in zip(data.factors, regression.held_at(fit), strict=True)
    )
    plots = {name: drawing.as_data_url(draw) for name, draw in regression.plots_of(fit).items()}
    return {
        "facts": facts,
        "warnings": fit.notices,
        "names": [localized(data.response), *(str(each.name) for each in fit.polynomial.variables)],
        "tables": tables_of(facts),
        "plots": plots,
        "held": held,
        "level": _level(facts),
    }


def tables_of(facts: dict[str, Any]) -> dict[str, Table]:
    """A regression's JSON as tables of text, for a page, a notebook and the terminal."""
    return {
        "coding": _coding(facts),
        "coefficients": _coefficients(facts),
        "tests": _tests(facts),
        "quality": _quality(facts),
        "best": _best(facts),
        "settings": _settings(facts),
    }


def _level(facts: dict[str, Any]) -> str:
    return figures(f"{100 * (1 - facts['alpha']):g} %")


def _text(value: float | str | None, form: str = ".5g") -> str:
    return DASH if value is None else value if isinstance(value, str) else _typeset(format(value, form))


def _around(value: float | None, interval: list[float] | None) -> str:
    if value is None or interval is None:
        return _text(value, ".6g")
    half = (interval[1] - interval[0]) / 2
    if not half:
        return _text(value, ".6g")
    place = int(f"{half:.1e}".split("e")[1]) - 1  # of the half-width's second digit
    if -7 <= place <= 4:
        return _typeset(
            f"{round(value, -place) + 0:.{max(-place, 0)}f} ± {round(half, -place):.{max(-place, 0)}f}"
        )
    power = int(f"{max(abs(value), half):e}".split("e")[1])
    value, half, decimals = value / 10.0**power, half / 10.0**power, min(max(power - place, 0), 13)
    return _typeset(f"({value:z.{decimals}f} ± {half:.{decimals}f})e{power}")


def _typeset(numbers: str) -> Text:
    """With a true minus, and powers of ten as a book has them."""
    raised = re.sub(r"e([+-]?\d+)", lambda power: "·10" + str(int(power[1])).translate(_RAISED), numbers)
    return figures(raised.replace("-", "−"))


def _chance(value: float | None) -> str:
    return figures("< 0.0001") if value is not None and value < 1e-4 else _text(value, ".4f")


def _coding(facts: dict[str, Any]) -> Table:
    rows = []
    for number, factor in enumerate(facts["factors"], 1):
        low, *others = factor["levels"]
        for high in others:
            symbol = f"x{number}[{high}]" if len(others) > 1 else f"x{number}"
            rows.append(
                [symbol, titled(factor["name"], factor["unit"]), _text(low, ".10g"), _text(high, ".10g")]
            )
    labelled = any(isinstance(factor["levels"][0], str) for factor in facts["factors"])
    caption = tr("The coding of the factors.")
    if labelled:
        caption += " " + tr("A text is −1 or +1 in the natural equation too, and 0 at any other label.")
    return Table(caption, [trc("factor", "Coded"), tr("Factor"), "−1", "+1"], rows, [1])


def _coefficients(facts: dict[str, Any]) -> Table:
    columns = {
        tr("Term"): lambda one: one["term"],
        trc("coefficient", "Coded"): lambda one: _around(one["coded"], one["coded_interval"]),
        tr("Model"): lambda one: _text(one["model_coded"], ".4g"),
        tr("Natural"): lambda one: _around(one["natural"], one["natural_interval"]),
        "t": lambda one: _text(one["standard_error"] and abs(one["coded"]) / one["standard_error"], ".2f"),
        "p": lambda one: _chance(one["p_value"]),
        tr("p by replicates"): lambda one: _chance(one["replicates_p_value"]),
        tr("Student's test"): _verdict,
    }
    shown = {
        name: cells
        for name, cell in columns.items()
        if set(cells := [cell(one) for one in facts["coefficients"]]) != {DASH}
    }
    caption = _FULL_MODELS[facts["order"]]
    if student := facts["student"]:
        caption += " " + tr(
            "± is the {level} interval. The tests are of the coded ones. Student's critical t is {critical:.3f}, "
            "for the residuals' degrees of freedom: {freedom}.",
            level=_level(facts),
            **student,
        )
    if "Model" in shown:
        caption += " " + tr("Model is the coded coefficient of the drive's model, at the same settings.")
    return Table(caption, list(shown), list(map(list, zip(*shown.values(), strict=True))), [len(shown) - 1])


def _verdict(one: dict[str, Any]) -> str:
    verdict = tr("not estimated") if one["coded"] is None else _SIGNIFICANCE[one["significant"]]
    aliases = one["aliased_with"]
    return tr("{verdict}; aliased with {terms}", verdict=verdict, terms=list(aliases)) if aliases else verdict


def _tests(facts: dict[str, Any]) -> Table:
    def row(name: str, test: dict[str, Any] | None, said: dict[bool, Text], *keys: str) -> list[str]:
        if test is None:
            return [name, DASH, DASH, DASH, tr("cannot be tested")]
        value, verdict, *freedoms = (test[key] for key in keys)
        return [
            name,
            _text(value, ".4g"),
            _text(test["critical"], ".4g"),
            figures(", ".join(map(str, freedoms))),
            said[verdict],
        ]

    of_fisher = ("f", "adequate", "lack_of_fit_freedom", "replicates_freedom")
    rows = [
        row(tr("Cochran's G"), facts["cochran"], _OF_COCHRAN, "g", "homogeneous", "freedom", "settings"),
        row(tr("Fisher's F, full model"), facts["fisher"], _OF_FISHER, *of_fisher),
        row(tr("Fisher's F, equation"), facts["equation"]["fisher"], _OF_FISHER, *of_fisher),
    ]
    caption = tr(
        "The tests of an equal scatter and of lack of fit, at the level of {level:g} %.",
        level=100 * facts["alpha"],
    )
    return Table(
        caption,
        [trc("statistics", "Test"), tr("Value"), tr("Critical"), tr("Freedom"), tr("Result")],
        rows,
        [4],
    )


def _quality(facts: dict[str, Any]) -> Table:
    rows = [
        [name, *(_text(of[f"{kind}r_squared"], ".4f") for kind in ("", "adjusted_", "predicted_"))]
        for name, of in ((tr("Full model"), facts), (tr("Equation"), facts["equation"]))
    ]
    caption = tr(
        "The share of the variance that is explained. The predicted R² foretells each row from the others."
    )
    return Table(caption, ["", "R²", tr("Adjusted"), trc("R²", "Predicted")], rows)


def _factor_titles(facts: dict[str, Any]) -> list[str]:
    return [titled(factor["name"], factor["unit"]) for factor in facts["factors"]]


def _best(facts: dict[str, Any]) -> Table:
    rows = [
        [
            _ENDS[name],
            *(tr("any") if value is None else _text(value) for value in best["setting"].values()),
            _around(best["value"], best["interval"]),
        ]
        for name, best in (facts["best"] or {}).items()
    ]
    caption = tr(
        "The best settings inside the region, by the equation. ± is the {level} interval of the mean. "
        "Confirm the one that you choose by a measurement.",
        level=_level(facts),
    )
    return Table(caption, ["", *_factor_titles(facts), titled(facts["response"], facts["unit"])], rows)


def _settings(facts: dict[str, Any]) -> Table:
    settings = facts["settings"]
    keys = [
        "mean",
        "std",
        "equation",
        *(["model"] if any(one["model"] is not None for one in settings) else []),
    ]
    rows = [
        [
            *(_text(value, ".10g") for value in one["setting"].values()),
            str(one["count"]),
            *(_of_a_setting(one, key, facts["residual_std"]) for key in keys),
        ]
        for one in settings[:_MOST_SETTINGS]
    ]
    response = titled(facts["response"], facts["unit"])
    if len(rows) == len(settings):
        caption = tr("The response at each setting: {response}.", response=response)
    else:
        caption = tr(
            "The response at the first {shown} of {total} settings: {response}.",
            shown=len(rows),
            total=len(settings),
            response=response,
        )
    return Table(caption, [*_factor_titles(facts), tr("Rows"), *(_OF_A_SETTING[key] for key in keys)], rows)


def _of_a_setting(setting: dict[str, Any], key: str, scatter: float | None) -> str:
    value = setting[key]
    return _text(value, ".2g") if value is None or key == "std" else _typeset(to_digit_of(value, scatter))
