"""The length-structured oyster model: living oysters and boxes in 5 mm classes, on every reef.

`responses`, `classes` and `settlement` hold its formulae. `daily` sums the rates of an interval of
days, `stepping` applies them, and `recruiting` turns larvae into spat. `state` is one replicate's
oysters, and `effects` its good and bad years. `steady` sets the recruitment of a study without
surveys.
"""
