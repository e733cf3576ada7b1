"""The true solution of a problem: runs reference.c at rising accuracy until two runs agree."""
import hashlib
import math
import os
import subprocess
import tempfile
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np

from .expression import meant, nodes
from .homogeneous import Homogeneous
from .promise import Table, bounds, excess, rates

GUARD_BITS = (20, 44, 100, 200, 320)  # beyond those of the tolerance
AGREEMENT = 1e-2  # of the bound; this is the coarser run's error, and the finer has at least 24 more bits
CONFIRMATION = 0.25  # of the bound; no verdict of "wrong" rests on one run
SOURCE = Path(__file__).with_name("reference.c").read_bytes()


class Unsettled(Exception):
    """The reference cannot vouch for a solution."""


@dataclass
class Truth:
    table: Table
    rate: np.ndarray
    u: np.ndarray
    v: np.ndarray


def receding(problem):
    """The indices of the points, in the order that reference.c takes them."""
    def place(i):
        point = problem.points[i]
        return (0, -point) if point < problem.start else (1, point)
    return sorted(range(len(problem.points)), key=place)


def script(problem, method):
    """The input of reference.c, after its first word."""
    form, values = Homogeneous(problem), {"k": problem.k, **problem.parameters()}
    closed = [form.basis()] if method == "basis" else [form.particular] if method == "given" else []
    roots, stops = [entry for m in form.matrices + closed for entry in m.flat], problem.system.stops
    index, depth, lines = {}, {}, []
    for node in nodes([*roots, *stops], meant):
        depth[node] = max((depth[x] for x in meant(node)), default=0) + (node.operation == "prime")
        if node.operation == "written":
            index[node] = index[node.operands[0]]
            continue
        index[node] = len(lines)
        if node.operation in ("number", "symbol"):
            lines.append(f"number {Fraction(values.get(node.value, node.value))}")
        else:
            left, right, third, *_ = [index[x] for x in node.operands] + [node.value or 0, 0, 0]
            lines.append(f"{node.operation} {left} {right} {third}")
    state = [part for z in form.state for part in (z.real, z.imag)]
    return "\n".join(map(str, [method, form.dim, len(problem.system.u), max(depth.values()), len(lines), *lines,
                               *(index[root] for root in roots), len(stops), *(index[stop] for stop in stops),
                               problem.start, *state, len(problem.points),
                               *(problem.points[i] for i in receding(problem))]))


class Reference:
    def __init__(self, program, cache=None):
        self.program, self.cache = program, cache

    def output(self, text):
        """Cached by the input and the program's source, so a change to the generator leaves nothing stale."""
        path = self.cache and self.cache / hashlib.sha256(SOURCE + text.encode()).hexdigest()[:32]
        if path and path.exists():
            return np.load(path)
        try:
            done = subprocess.run([self.program], input=text, capture_output=True, text=True, timeout=120)
        except subprocess.TimeoutExpired:
            raise Unsettled("out of time") from None
        if done.returncode:
            raise Unsettled(done.stderr.strip() or f"status {done.returncode}")
        # Long doubles, so that rounding the truth takes nothing from the tightest bound.
        numbers = np.fromstring(done.stdout, np.longdouble, sep=" ").view(np.clongdouble)
        if path:
            self.cache.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=self.cache, delete=False) as file:
                np.save(file, numbers)
            os.replace(file.name, path)
        return numbers

    def run(self, problem, method, bits):
        count, (outputs, own) = len(problem.points), problem.system.u.shape
        dim, is_second = own + (problem.system.source is not None), problem.system.is_second_order()
        rows = self.output(f"{bits} {script(problem, method)}").reshape(count, -1)[np.argsort(receding(problem))]
        if not np.isfinite(rows).all():
            raise Unsettled("out of range")
        y, dy, ddy, g, dg, *matrices = np.hsplit(rows, np.cumsum(
            [dim, dim, dim, outputs, outputs, dim * dim, dim * dim, outputs * dim]))
        damping, stiffness, u, v = (m.reshape(count, m.shape[1] // dim, dim)[..., :own] for m in matrices)
        f, df = (np.where(is_second, low[:, :own], high[:, :own]) for low, high in ((y, dy), (dy, ddy)))
        return Truth(Table(f, df, g, dg), rates(problem, damping[:, :own], stiffness[:, :own]), u, v)

    def coefficients(self, problem):
        """The rates and the outputs' coefficients, without solving."""
        return self.run(problem, "none", 200)

    def solve(self, problem, method=None, witness=None):
        """The witness is a table from another solver. If it agrees with the first run, that needs no second."""
        system = problem.system
        method = method or ("basis" if system.basis is not None else "steps" if system.particular is None else "given")
        first, *later = (round(-math.log2(min(problem.tol, 1e-6))) + guard for guard in GUARD_BITS)
        coarse = self.run(problem, method, first)
        if witness is not None:
            bound = bounds(coarse.table, coarse.rate, problem.tol)
            if excess(witness.promised(), coarse.table.promised(), bound).max() < CONFIRMATION:
                return coarse
        for bits in later:
            fine = self.run(problem, method, bits)
            bound = bounds(fine.table, fine.rate, problem.tol)
            if excess(coarse.table.promised(), fine.table.promised(), bound).max() < AGREEMENT:
                return fine
            coarse = fine
        raise Unsettled("no two runs agree")
