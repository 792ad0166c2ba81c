"""The formulas of a regression. They restate `_analysis/regression/`, and a test computes its figures from them."""

from pulsesim.wording import tr

from .blocks import Block, Paragraph, formulas


def described() -> list[Block]:
    """The coding, the fit and the three tests."""
    return [
        formulas(
            tr("Each factor that is a number is coded:"),
            "x = (2 · X − Xhi − Xlo) / (Xhi − Xlo)",
            legend={
                "X": tr("its value"),
                "Xlo": tr("its level that is coded −1"),
                "Xhi": tr("its level that is coded +1"),
            },
        ),
        formulas(
            tr(
                "The full polynomial is fitted by least squares. A coefficient is significant if Student's statistic "
                "is over its two-sided critical value:"
            ),
            "s = √(Σ(e²)) / √(N − m)",
            "t = |b| / (s · √(c))",
            legend={
                "e": tr("a row's residual"),
                "N": tr("the number of rows"),
                "m": tr("the number of fitted coefficients"),
                "b": tr("the coefficient"),
                "c": tr("its element on the diagonal of the inverse matrix of the normal equations"),
            },
        ),
        Paragraph(
            tr(
                "The equation keeps the constant and the significant terms, and is fitted again. "
                "The terms of a factor that is a text stay or go together."
            )
        ),
        formulas(
            tr(
                "Rows with the same setting are replicates. Where there are some, Cochran's statistic tests that they "
                "scatter alike, and Fisher's that a polynomial is adequate:"
            ),
            "G = Sw / Σ(Sj)",
            "F = (Σ(nj · (ȳj − ŷj)²) / (M − m)) / (Σ(Sj) / (N − M))",
            legend={
                "Sj": tr("the sum of the squared deviations from the mean at one setting"),
                "Sw": tr("that of the setting which scatters most, for its number of rows"),
                "nj": tr("the number of rows at the setting"),
                "ȳj": tr("their mean"),
                "ŷj": tr("the polynomial's value there"),
                "M": tr("the number of settings"),
            },
        ),
    ]
