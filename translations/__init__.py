"""Each .po file here is a language. These tools keep them in step with the source, with Babel."""
