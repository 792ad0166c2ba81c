"""What all templates share. Whatever they put out is in the chosen language, and is escaped."""

import jinja2

from pulsesim import wording

from ..._basics import language


def _shown(value: object) -> object:
    text = wording.text_of(value)
    return language.localized(text) if isinstance(text, wording.Text) else value


TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("pulsestand._report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    # With a context, or Jinja would put out a constant once and for all.
    finalize=jinja2.pass_context(lambda context, value: _shown(value)),
)
TEMPLATES.globals.update(
    {
        name: getattr(wording, name)
        for name in ("tr", "trn", "trc", "figures", "unit_symbol", "joined", "capitalized")
    },
    language=language.current,
)
