"""The cavity model. A scheme is a list of parts (`drive.scheme`), and one solver takes any such list.

`network` packs the list into one record. `equations` gives its rates, `contacts` finds which stops press, and
`solver` steps it in time.
"""
