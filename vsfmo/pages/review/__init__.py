"""A folder in which an editor checks and corrects tracks, in a browser.

In: a match. Out: a proxy, the rows as a script, and the files of page/.
Read folder.py first, and then page/main.js.
"""
