"""Surveys of many reefs and dates, as the `surveys` section of a study gives them.

`files` opens each file, and `rows` gives its rows their `reefs` and `dates`. They are read as
`estimates`, or by the quota's reader as samples (`sampled`), each with its `gear`, its `living` and
its `shells`. `visits` pools the samples, and `reading` makes the `observations` of them all.
"""
