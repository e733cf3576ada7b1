"""Reads the series that fsnc derives into SymPy."""
import re

import sympy as sp

from support import FSNC, run


def shown(spec, *options):
    """The namespace of `fsnc show --format sympy`."""
    names = {}
    exec(run(FSNC, "show", spec, "--format", "sympy", *options).stdout, names)
    return names


def read_text(page, symbols):
    """The names and the modes of `fsnc show`, as dictionaries. Modes have every name substituted."""
    known = {"i": sp.I, "sqrt": sp.sqrt, "log": sp.log, "atan": sp.atan, "exp": sp.exp,
             "integral": lambda rate, variable, start: sp.Integral(rate, (variable, start, variable))}
    known.update(symbols)
    names, modes = {}, []
    for block in re.split(r"\n(?=Names\n|Mode \d+\n)", re.sub(r"\n {4,}", " ", page))[1:]:
        found = names if block.startswith("Names") else {}
        modes += [] if found is names else [found]
        for key, formula in re.findall(r"^  (\S+) = (.*)$", block, re.M):
            scope = {**found, **known, **names}
            code = formula.replace(" from ", ", ").replace("^", "**")
            code = re.sub(r"[\d.]+e[-+]\d+|[\w.]+'*", lambda word: f"atom({word[0]!r})", code)
            found[key] = eval(code, {"atom": lambda word: sp.Rational(word) if word[0].isdigit() else scope[word]})
    return names, modes
