"""Our MCAP recordings: `layout` says what they hold, `writer` and `reader` move it, and `replay` analyses it.

`plotted` derives the topics for viewers, and `merged` reads a resumed run's files as one.
`stored_texts` gives its English texts in the reader's language.
For long logs, `thinning` leaves samples out, and `space` checks the disk.
Against damage, `spares` stores things twice, `salvage` finds what is sound, and `losses` names what is not.
"""
