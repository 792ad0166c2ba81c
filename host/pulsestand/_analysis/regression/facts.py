"""A regression as JSON."""

import math
from typing import Any

from .equation import written
from .fit import ResponseFit
from .least_squares import Solution, critical_t


def regression_facts(fit: ResponseFit) -> dict[str, Any]:
    """What `regress --json` prints of one response."""
    data, full = fit.observations, fit.full
    facts = {
        "response": data.response,
        "unit": data.unit,
        "factors": [
            {"name": each.name, "unit": each.unit, "levels": each.labels or each.levels}
            for each in data.factors
        ],
        "order": fit.polynomial.order,
        "alpha": fit.alpha,
        "rows": len(data.values),
        "coefficients": fit.coefficients,
        "cochran": fit.cochran,
        "student": full.scatter
        and {"critical": critical_t(full.freedom, fit.alpha), "freedom": full.freedom},
        "fisher": fit.fisher,
        **_r_squares(full),
        "residual_std": full.scatter,
        "replicates_std": fit.replicates.scatter,
        "equation": {
            "terms": [fit.coefficients[place].term for place in fit.equation.used],
            "coded": written(data, fit.polynomial, fit.equation, coded=True),
            "natural": written(data, fit.polynomial, fit.equation, coded=False),
            "fisher": fit.equation_fisher,
            **_r_squares(fit.equation),
        },
        "best": fit.lowest and {"lowest": fit.lowest, "highest": fit.highest},
        "settings": _settings(fit),
        "warnings": [said.as_text() for said in fit.notices],
    }
    return {key: _plain(value) for key, value in facts.items()}


def _r_squares(solution: Solution) -> dict[str, float | None]:
    return {
        name: getattr(solution, name) for name in ("r_squared", "adjusted_r_squared", "predicted_r_squared")
    }


def _settings(fit: ResponseFit) -> list[dict[str, Any]]:
    data, replicates = fit.observations, fit.replicates
    fitted = data.values - fit.equation.residuals
    model = None if data.predicted is None else replicates.mean_of(data.predicted)
    return [
        {
            "setting": {
                factor.name: factor.labels[int(value)] if factor.labels else value
                for factor, value in zip(data.factors, data.settings[row], strict=True)
            },
            "count": count,
            "mean": replicates.means[place],
            "std": math.sqrt(replicates.squares[place] / (count - 1)) if count > 1 else None,
            "equation": fitted[row],
            "model": None if model is None else model[place],
        }
        for place, (row, count) in enumerate(zip(replicates.first, replicates.counts.tolist(), strict=True))
    ]


def _plain(value: Any) -> Any:
    """Lists, dicts and Python's own numbers. Fourteen digits hide the round-off, and keep all else."""
    if isinstance(value, float):
        return float(f"{value:.14g}") if math.isfinite(value) else None
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    return [_plain(each) for each in value] if isinstance(value, list | tuple) else value
