"""Cut lists for an editing program or a spreadsheet, in and out.

In: rallies and the files that they are in. Out: an `Edit`, which each format's writer reads; and rallies again from a
list that a user has corrected. Read edit.py first, then writing.py and reading.py.
"""
