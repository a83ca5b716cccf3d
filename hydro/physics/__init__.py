"""One named formula for each term of the equations, on scalars."""
