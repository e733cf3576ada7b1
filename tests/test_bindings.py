"""Generated C with backgrounds, tables, sources and a vacuum, called through the Python and Fortran modules."""
import cmath
import math
import re

import numpy as np

from generated_code import python_module
from support import CC, CHECKED, FSNC, SANITIZE, SOURCE, WARNINGS, for_each, need, run, spec_path
from test_cases import GENERAL, TOLERANCES, Bounds, references

# b = sin(t), until t = pi/2. With a = t^2, the solution from f(0) = 0 is exp(i t^2) sin(t).
DRIVEN = """variable t in [-1, 5]
function a
background b'' = -b
initial b(0) = 0
initial b'(0) = 1
until b' = 0
equation f' = i*a'*f + exp(i*a)*b'
"""
# Plane waves of frequencies k and 2 k.
WAVES = """variable t in [0, 2]
unknowns u, v
kinetic 1
equation u'' + k^2*u = 0
equation v'' + 4*k^2*v = 0
output p = u'
"""
T = np.linspace(-0.5, 3, 50)
AT_ONE = cmath.exp(1j) * math.sin(1)


class Python(Bounds):
    def module(self, spec, *options):
        return python_module(spec, self.folder, *options)


@for_each(**{name: GENERAL[name] for name in ("quintessence", "tabulated")})
class Cases(Python):
    def check(self, name):
        module = self.module(spec_path(name))
        for row in {row["call"]: row for row in reversed(list(references(name)))}.values():  # the first of each call
            tables = [np.loadtxt(spec_path(name).parent / file, usecols=(x - 1, y - 1)).T
                      for file, x, y in row.get("tables", ())]
            model = module.Model(**dict(zip(module.PARAMETERS, row["params"])), **dict(zip(module.TABLES, tables)))
            if row["call"] == "background":
                self.check_background(row, [float(value) for value in model.background(row["at"]).values()])
                continue
            tol = min(row.get("tols", TOLERANCES))
            found = model.solve(row["k"], row["start"], row["f0"], row["df0"], row["at"], tol)
            self.check_solve(row, tol + row.get("bound", 0), *found)


class Calls(Python):
    def test_without_k_or_slopes(self):
        module = self.module(self.spec(DRIVEN))
        model = module.Model(a=(T, T**2))
        self.assert_near(model.solve(None, 0, 0, None, 1).f, [AT_ONE], 1e-9)
        self.assert_near(model.domain(), [-0.5, math.pi / 2], 1e-13)
        values = model.background([[1, 0.5]])
        self.assertEqual([(name, x.shape) for name, x in values.items()], [(name, (1, 2)) for name in ("b", "b'", "a")])
        self.assert_near([x[0, 0] for x in values.values()], [math.sin(1), math.cos(1), 1], 1e-11)
        self.assertLess(model.fit_report("a").worst, 1e-11)
        self.assertEqual(module.MODES, 0)
        for call, kind, words in ((lambda: model.eval(1, 1), module.Error, "no FSN series"),
                                  (lambda: model.background(2), module.Error, "outside the domain"),
                                  (lambda: model.fit_report("b"), ValueError, "no function 'b'"),
                                  (module.Model, module.Error, r"a=\(points, values\)"),
                                  (lambda: module.Model(a=1), TypeError, "two arrays"),
                                  (lambda: module.Model(a=(T, T[1:])), ValueError, "one length"),
                                  (lambda: module.Model(a=([], [])), ValueError, "not empty"),
                                  (lambda: module.Model(a=(T, T * np.nan)), module.Error, "not finite")):
            self.assertRaisesRegex(kind, words, call)

    def test_arrays_replace_an_embedded_fit(self):
        module = self.module(spec_path("tabulated_tensor"), f"--table=H={SOURCE}/specs/expansion.dat:z:H")
        model = module.Model()
        self.assert_near(float(model.background(1)["H"]), (9e-5 * 16 + 0.31 * 8 + 0.68991)**0.5, 1e-9)
        self.assert_near(float(module.Model(H=(T, 1 + T)).background(1)["H"]), 2, 1e-11)
        self.assertRaisesRegex(TypeError, "needs k", model.solve, None, 1, 1, 0, 2)
        self.assertRaisesRegex(TypeError, "needs df0", model.solve, 1, 1, 1, None, 2)

    def test_vacuum_calls(self):
        module = self.module(self.spec(WAVES))
        model, k = module.Model(), np.array([[3.0, 4.0]])
        power = model.spectrum(k, [0.5, "end", 1])
        self.assertEqual(power.shape, (1, 2, 3, 3))
        self.assert_near(power[0, :, 1].ravel(), [1 / 6, 1 / 12, 3 / 2, 1 / 8, 1 / 16, 2], 2e-8)
        self.assert_near(model.particles(k, "end")[0], [0, 0], 1e-16, 1)
        f, df, err = model.vacuum(k, 1)
        self.assertEqual((f.shape, df.shape, err.shape), ((1, 2, 2, 2), (1, 2, 2, 2), (1, 2)))
        self.assert_near((1j * f[0, 1].conj() * df[0, 1]).sum(0), [0.5, 0.5], 1e-13)
        self.assert_near(model.envelope(4, 0, [3, 0], [16, 8], "end"), [5, 1, 20], 1e-8)
        self.assert_near(model.solve(4, "end", [1, 0], [0, 0], 0).f[0], math.cos(8), 1e-9)
        self.assertRaisesRegex(TypeError, "needs k", model.spectrum, None, 1)
        self.assertRaisesRegex(ValueError, "start", model.spectrum, 1, "start")

    def test_an_error_keeps_what_succeeded(self):
        module = self.module(self.spec(WAVES))
        model = module.Model()
        for call, wanted in ((lambda k: model.spectrum(k, 1), 1 / 8),
                             (lambda k: model.envelope(k, 0, [1, 1], [0, 0], 1), 1)):
            with self.assertRaises(module.Error) as caught:
                call([-1, 4])
            self.assertEqual(caught.exception.statuses.tolist(), [module.STATUSES["ERR_K"], 0])
            self.assertTrue(np.isnan(caught.exception.result[0]).all())
            self.assert_near(float(caught.exception.result[1, 0]), wanted, 2e-8)
        with self.assertRaises(module.Error) as caught:
            model.solve([-1, 4], 0, [1, 0], [0, 0], 1)
        self.assert_near(complex(caught.exception.result.f[1, 0]), math.cos(4), 1e-9)
        with self.assertRaisesRegex(module.Error, "tol=1e-1. can be met") as caught:
            model.spectrum(4, 1, 1e-17)
        self.assert_near(float(model.spectrum(4, 1, caught.exception.tol)[0]), 1 / 8, 2 * caught.exception.tol)


FORTRAN_USER = """
program user
  use s_fsnc
  implicit none
  type(c_ptr) :: model
  type(s_table) :: tables(s_tables)
  real(c_double), target :: t(50), a(50)
  real(c_double) :: lo, hi, values(s_backgrounds), scatter, worst, worst_at
  complex(c_double_complex) :: f(s_size)
  integer :: i
  t = [(-0.5d0 + i / 16d0, i = 0, 49)]
  a = t**2
  if (s_open_tables(model, tables=tables) /= s_err_table) error stop
  tables(s_table_a) = s_table(size(t), c_loc(t), c_loc(a))
  if (s_open_tables(model, tables=tables) /= 0) error stop
  if (s_domain(model, lo, hi) /= 0) error stop
  if (s_background(model, 1_c_size_t, [1d0], values) /= 0) error stop
  if (s_fit_report(model, s_table_a, scatter, worst, worst_at) /= 0) error stop
  if (s_solve(model, 0d0, 0d0, [(0d0, 0d0)], tol=1d-10, nt=1_c_size_t, tau=[1d0], f=f) /= 0) error stop
  print *, lo, hi, values([s_value_b, s_slope_b, s_value_a]), worst, real(f), aimag(f)
  call s_close(model)
end program
"""

FORTRAN_VACUUM = """
program user
  use s_fsnc
  implicit none
  type(c_ptr) :: model
  integer(c_size_t), parameter :: one = 1, two = 2
  integer(c_int) :: statuses(2)
  real(c_double) :: power(s_size, 1, 2), number(1, 1), envelope(s_size), err
  complex(c_double_complex) :: f0(s_dim, s_dim), df0(s_dim, s_dim)
  if (s_open(model) /= 0) error stop
  if (s_spectrum(model, two, [-1d0, 4d0], 1d-10, one, [1d0], power, statuses) /= s_err_k) error stop
  if (any(statuses /= [s_err_k, s_status_ok])) error stop
  if (s_particles(model, one, [4d0], 1d-10, one, [1d0], number) /= 0) error stop
  if (s_vacuum(model, 4d0, 1d0, f0, df0, err) /= 0) error stop
  if (s_envelope(model, one, [4d0], [0d0], [(3d0, 0d0), (0d0, 0d0)], [(16d0, 0d0), (8d0, 0d0)], &
                 1d-10, one, [2d0], envelope) /= 0) error stop
  print *, power(:, 1, 2), number, sum(abs(df0)**2, 2), err, envelope / 5
  call s_close(model)
end program
"""


class Fortran(Bounds):
    def printed(self, spec, program):
        need("gfortran")
        run(FSNC, self.spec(spec), "--fortran", cwd=self.folder)
        self.spec(program, "user.f90")
        run(*CC, "-std=c99", *WARNINGS, *SANITIZE, CHECKED, "-c", "s.c", "-o", "model.o", cwd=self.folder)
        run("gfortran", "-std=f2018", "-Wall", "-Werror", *SANITIZE, "s.f90", "user.f90", "model.o", "-o", "user",
            cwd=self.folder)
        return [float(word) for word in run(self.folder / "user").stdout.split()]

    def test_vacuum_calls(self):
        self.assert_near(self.printed(WAVES, FORTRAN_VACUUM), [1 / 8, 1 / 16, 2, 0, 2, 4, 0, 1, 0.2, 4], 1e-9)

    def test_every_new_call(self):
        self.assert_near(self.printed(DRIVEN, FORTRAN_USER),
                         [-0.5, math.pi / 2, math.sin(1), math.cos(1), 1, 0, AT_ONE.real, AT_ONE.imag], 1e-9)


class Layout(Bounds):
    def test_it_covers_backgrounds_and_tables(self):
        plain = "variable t in [0, 1]\nB_-2 = 1\n"
        digests = set()
        for extra in ("function a, b", "function b, a", "background a' = 1; initial a(0) = 0; function b", "",
                      "background a'' = 1; initial a(0) = 0; initial a'(0) = 0; function b"):
            told = run(FSNC, self.spec(plain + extra), cwd=self.folder).stderr
            self.assertEqual(told.count("warning"), 2 * bool(digests))
            run(FSNC, "s.fsn", "--python", "--fortran", cwd=self.folder)
            digests.add(re.search(r"matches_(\w+)", (self.folder / "s.h").read_text())[1])
        self.assertEqual(len(digests), 5)
