"""The fit of the length-structured model to surveys, with reef and year effects.

`rows` lists what is compared or forecast, `first_surveys` turns a survey into oysters on the reefs,
and `hindcast` runs the model through the years. `sampling_error` and `priors` make that a
statistical model, whose mode `laplace` finds with the derivatives of `jacobian`. `posterior` draws
about it, `tables` summarises the draws, and `skill` scores them.
"""
