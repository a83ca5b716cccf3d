"""The solvers of the shallow-water equations, with their grid and linear algebra."""
