"""Track files, both ways.

In: frames with objects, or a CSV or JSON file. Out: such a file and its plot, or a clip with the file's objects.
Read export.py first, then load.py, which reads through table.py and rows.py.
"""
