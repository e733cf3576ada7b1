"""Reads the series that fsnc derives into SymPy."""
from support import FSNC, run


def shown(spec, *options):
    """The namespace of `fsnc show --format sympy`."""
    names = {}
    exec(run(FSNC, "show", spec, "--format", "sympy", *options).stdout, names)
    return names
