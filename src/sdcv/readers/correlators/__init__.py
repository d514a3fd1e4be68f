"""Files of a correlator's draws. Unlike a field's, their length is not known beforehand.

Nothing is dropped, pooled or renumbered in silence. What could be read in two ways is refused.

- ``table`` turns text into columns, and applies ``--where``.
- ``long`` reads a table that has a value in each row, and ``wide`` one that has a draw in each.
- ``keys`` sorts the draws of either into chains, by the columns that tell them apart.
- ``files`` reads one file of any kind, and ``sets`` puts several files together.
"""
