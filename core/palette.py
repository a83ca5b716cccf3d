"""The colours of every chart and map: Okabe and Ito's, which colour-blind readers tell apart."""

BLUE = "#0072b2"
VERMILION = "#d55e00"
GREEN = "#009e73"
ORANGE = "#e69f00"
PURPLE = "#cc79a7"
SKY_BLUE = "#56b4e9"
BLACK = "#000000"
SERIES = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY_BLUE, BLACK)
"""The colours in the order in which a chart's series take them."""

INK = "#1d2733"
DARK_GREY = "#55616e"
LIGHT_GREY = "#9aa5b1"
