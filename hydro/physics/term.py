"""The decorator for a term of the equations."""

from typing import Any

from spatfall.core.compiled.jit import Function, formula


def term(function: Function) -> Function:
    """Compile a formula as if its lines were written out in each kernel that calls it.

    A `formula` is compiled first and inlined afterwards, which stops a `wide_kernel` from
    regrouping its arithmetic. Naming a `term` changes neither a kernel's speed nor its rounding.
    """
    compiled: Any = formula(function)
    compiled.targetoptions["inline"] = "always"
    return compiled
