"""Track files, both ways.

In: a match's tables, or a CSV or JSON file. Out: such a file, or a clip with the file's objects.
Read writing.py first, then load.py, which reads through sheets.py, rows.py and pictures.py.
"""
