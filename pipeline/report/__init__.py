"""The report: one self-contained HTML page, and the data behind each of its figures.

`stage` reads a run into `results`, and `page` renders it. Each section is a `*_section` function,
which prepares its sentences, tables and figures, and a template of the same subject.
"""
