"""The checks of an answer. Each gives the errors over their bounds, a row for each point.

All but the first need no true solution. Their bounds follow from the promise by the triangle inequality."""
from fractions import Fraction

import numpy as np

from .promise import OUTPUT_FACTOR, Table, bounds, excess

# Checks without a true solution take amplitudes from the answer, which is sound only at a modest tolerance.
LOOSEST = 1e-5


def against_reference(problem, answer, reference):
    truth = reference.solve(problem, witness=answer)
    bound = bounds(truth.table, truth.rate, problem.tol + problem.table_error)
    return excess(answer.promised(), truth.table.promised(), bound)


def own_bounds(problem, answer, rate):
    """The most that the promise can allow, given that the answer keeps it."""
    return bounds(answer, rate, problem.tol) / (1 - 2 * OUTPUT_FACTOR * problem.tol)


def definition(problem, answer, reference):
    """Each output is what the spec makes of the unknowns and slopes beside it."""
    known = reference.coefficients(problem)
    weights, state = np.concatenate([known.u, known.v], 2), np.hstack([answer.f, answer.df])
    of_state, of_outputs = np.hsplit(own_bounds(problem, answer, known.rate), [state.shape[1]])
    return excess(answer.g, (weights * state[:, None]).sum(2), of_outputs + (abs(weights) * of_state[:, None]).sum(2))


def change_of_variable(problem, answer, reference, solver, draw):
    """A shift, and a scaling by a power of 2, change nothing. Only points that move exactly are compared."""
    def exact(point, shift):
        return float(Fraction(point) + shift) == Fraction(point) + shift
    domain = problem.system.domain
    origins = map(float, (problem.start, domain.low, domain.high, *problem.points[:3]))
    shifts = [-Fraction(x) for x in origins if np.isfinite(x)]
    shift = draw.choice([0] + [x for x in shifts if exact(problem.start, x) and any(exact(p, x) for p in problem.points)])
    scale = draw.sign() * Fraction(2)**draw.choice([0, 1, draw.randint(-30, 30)])
    kept = [i for i, point in enumerate(problem.points) if exact(point, shift)]
    start, *points = (float(scale * (Fraction(x) + shift)) for x in (problem.start, *(problem.points[i] for i in kept)))
    other = solver(problem.but(system=problem.system.moved(scale, scale * shift), start=start, points=points,
                               df0=[z / float(scale) for z in problem.df0])).table
    got = np.full_like(answer.promised(), np.nan)
    got[kept] = Table(other.f, other.df * float(scale), other.g, other.dg).promised()
    got[np.isnan(answer.promised())] = np.nan
    return excess(got, answer.promised(), 2 * own_bounds(problem, answer, reference.coefficients(problem).rate))


def there_and_back(problem, answer, reference, solver, draw):
    """Solving back from a point restores the initial values, but for what the way back makes of the first error."""
    size, ratios = 2 * problem.system.dim, np.zeros(answer.promised().shape)
    i = draw.choice(np.flatnonzero(~np.isnan(answer.f).any(1)))
    first_error = own_bounds(problem, answer, reference.coefficients(problem).rate)[i, :size]
    if problem.points[i] == problem.start:
        return ratios
    back = problem.but(start=problem.points[i], points=[problem.start])
    rate = reference.coefficients(back).rate

    def carried(state):
        f0, df0 = np.split(state.astype(complex), 2)
        table = solver(back.but(f0=f0.tolist(), df0=df0.tolist())).table
        return table.promised()[0, :size], own_bounds(back, table, rate)[0, :size]
    got, bound = carried(answer.promised()[i, :size])
    for unit, error in zip(np.eye(size), first_error):
        column, doubt = carried(unit)
        bound = bound + (abs(column) + doubt) * error
    if not np.isnan(bound).any():
        ratios[i, :size] = excess(got, np.array([*problem.f0, *problem.df0]), bound)
    return ratios
