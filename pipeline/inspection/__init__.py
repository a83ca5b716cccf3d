"""What `spatfall inspect` understands of an input file, without a study.

`recognition` tells the kinds of file apart, and a module for each kind makes its `Summary`.
"""
