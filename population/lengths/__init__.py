"""The length-structured oyster model: living oysters and boxes in 5 mm classes, on every reef.

`responses` and `classes` hold its formulae, by water and by length. `stepping` applies them to an
interval of days, and `settlement` turns larvae into spat. `state` is one replicate's oysters, and
`effects` its good and bad years. `steady` sets the recruitment of a study without surveys.
"""
