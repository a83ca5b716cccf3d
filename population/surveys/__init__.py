"""The one reader of quadrat surveys of oysters, for quotas and the portal.

A file passes through `layouts` (which column holds what), `sheets` (its cells), `samples` (what it
holds) and `reading` (what the settings supply) to become a `survey.Survey`. Nothing here imports a
model.
"""
