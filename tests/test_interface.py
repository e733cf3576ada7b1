"""The generated files: their C interface, their compilers and their bindings."""
import os
import re
import sys

import numpy as np

import test_cases
import test_examples
from generated_code import calls, counted, driver
from support import CC, CHECKED, FSNC, SANITIZE, SOURCE, TESTS, Test, built_once, compiled, evaluate, for_each, need
from support import run, solve, spec_path

K = [100.0 + 37 * i for i in range(70)]
POINTS = [0.02 * 1.1**i for i in range(58)]
WORK = [["open", 9e-5, 0.31], ["grid", 0, 8, *counted(K), *counted(POINTS)], ["eval", 1, 5, 300, 0.3],
        ["solve", 2000, 1e-7, 1e-10, 1, 0, -2, 0.5, 0, 0, 0, 0, *counted([0.5 + i / 400 for i in range(200)])]]


def bessel():
    def build(folder):
        run(FSNC, spec_path("bessel"), cwd=folder)
        run(*CC, "-c", "bessel.c", cwd=folder)
    return built_once("plain-bessel", build)


class Interface(Test):
    def check_promises(self, flags, compiler=None):
        model = compiled("lcdm", *flags, compiler=compiler)
        run(*(compiler or [*CC, *SANITIZE]), *flags, "-I", model, "-I", bessel(), TESTS / "interface_test.c",
            model / "m.o", bessel() / "bessel.o", "-pthread", "-lm", "-o", self.folder / "test")
        # ThreadSanitizer needs a fixed memory layout on some kernels.
        run(*(["setarch", "-R"] if compiler else []), self.folder / "test")

    def test_promises(self):
        self.check_promises([])

    def test_kernels_use_fused_multiplications(self):
        need("objdump")
        listing = run("objdump", "-d", compiled("lcdm") / "m.o").stdout
        if "ymm" not in listing or SANITIZE:
            return self.assertIn("m_eval_grid", listing)
        self.assertRegex(listing, r"vfmadd\w+pd")

    def test_parameters_that_spoil_the_domain(self):
        need("tcc")
        for text, statuses in (("B_-2 = 1\nB_0 = 1/(tau - p)", {0.5: 0, 2: 8, 1: 8}),
                               ("B_-2 = (tau - 2)^2 + p", {1e-12: 0, 0: 9, -0.1: 9}),
                               ("B_-2 = [[tau, p], [p, 2]]", {1e-3: 0, 0: 10}),
                               ("B_-2 = [[1, 1], [0, 1 + p]]", {0.5: 0, 0: 11})):
            spec = self.spec(f"variable tau in [1, 3]\norigin 1\nparameter p = 0.5\n{text}")
            initial = [1] * (8 if "[[" in text else 4)
            for route in ("exact", "recursion"):
                run(FSNC, spec, "--prefix", "m", "-o", "m.c", "--route", route, cwd=self.folder)
                run("tcc", CHECKED, "-I.", "m.c", TESTS / "driver.c", "-lm", "-o", "driver", cwd=self.folder)
                for p, status in statuses.items():
                    opened, beyond, solved = (found for found, _, _ in calls(self.folder / "driver", [
                        ["open", p], ["eval", 0, 1, 1e3, 3], ["solve", 3, 1, 1e-6, *initial, 1, 3]]))
                    if status == 8:
                        self.assertEqual(opened, status, text)
                    else:  # only the series is spoilt
                        self.assertEqual((opened, beyond, solved), (0, status, 0), (text, route, p))

    def test_no_prefix_can_collide_with_the_runtime(self):
        run(FSNC, spec_path("lcdm"), "--prefix", "zz", cwd=self.folder)
        names = set(re.findall(r"\w+", re.sub(r"/\*.*?\*/", "", (self.folder / "lcdm.c").read_text(), flags=re.S)))
        endings = tuple(name[2:] for name in names if name.lower().startswith("zz_"))
        clashes = {name for name in names if name.endswith(endings) and not name.lower().startswith("zz_")}
        self.assertLessEqual(clashes, {"is_complex"})  # a member of a struct

    def test_transfer_function(self):
        """Against the fit of Bardeen, Bond, Kaiser and Szalay (1986), which also has free-streaming neutrinos;
        and, more closely, against the fluid equations."""
        run(FSNC, spec_path("lcdm"), cwd=self.folder)
        run(*CC, *SANITIZE, CHECKED, "-I.", SOURCE / "integration/examples/transfer/transfer.c", "lcdm.c", "-lm",
            "-o", "transfer", cwd=self.folder)
        k, transfer = np.loadtxt(run(self.folder / "transfer").stdout.splitlines()).T
        q = k / 0.31 * (9e-5 / 4.18e-5)**0.5
        fit = np.log(1 + 2.34 * q) / (2.34 * q) * (1 + 3.89 * q + (16.1 * q)**2 + (5.46 * q)**3 + (6.71 * q)**4)**-0.25
        self.assertEqual(len(k), 1000)
        self.assert_near(transfer / fit, np.ones(1000), 0.15)
        some = [0, 450, 620]
        psi = np.array([test_examples.adiabatic_mode(q * 2997.92458, 9e-5, 0.31, 0.69 - 9e-5)[0][0] for q in k[some]])
        self.assert_near(transfer[some] / (psi / psi[0]), np.ones(3), 1e-5)


class Threads(Test):
    def test_sharing_a_model_under_thread_sanitizer(self):
        need("clang", "setarch")
        Interface.check_promises(self, ["-fsanitize=thread"], ["clang", "-O0"])

    def test_openmp_changes_nothing(self):
        self.assertEqual(calls(driver("lcdm", "-fopenmp"), WORK), calls(driver("lcdm"), WORK))

    def test_batches_under_openmp(self):
        Interface.check_promises(self, ["-fopenmp"])


class Standards(Test):
    def test_cplusplus_20(self):
        need("g++", "clang++")
        for words in ("lcdm", "radmat", "radmat --formulas", "double_inflation", "tabulated_tensor"):
            run(FSNC, *words.split(), "-o", "m.c", cwd=self.folder)
            for compiler in ("g++", "clang++"):
                done = run(compiler, "-x", "c++", "-std=c++20", "-Wall", "-Wextra", "-fsyntax-only", "m.c", cwd=self.folder)
                self.assertEqual(done.stderr, "")

    def test_an_old_openmp_is_not_used(self):
        run(FSNC, "starobinsky", "-o", "m.c", cwd=self.folder)
        for version, is_used in ((200805, False), (201107, True)):
            self.assertEqual("pragma omp" in run(*CC, "-E", f"-D_OPENMP={version}", "m.c", cwd=self.folder).stdout, is_used)


class Batches(Test):
    def digest(self, name, *flags):
        model = compiled(name, *flags)
        run(*CC, *SANITIZE, *flags, "-I", model, TESTS / "batches_test.c", model / "m.o", "-lm", "-o", self.folder / "test")
        return run(self.folder / "test").stdout

    def test_a_system_with_any_lanes_and_threads(self):
        usual = self.digest("lcdm")
        self.assertEqual(self.digest("lcdm", "-fopenmp"), usual)
        self.assertRegex(self.digest("lcdm", "-DFSNC_EIGHT_LANES"), r"^[0-9a-f]+$")

    def test_one_unknown(self):
        self.assertRegex(self.digest("tensor"), r"^[0-9a-f]+$")

    def test_a_store_of_cells_that_fills_up(self):
        model = compiled("tensor")
        text, count = re.subn(r"(#define CELL_HEAD_START) \d+", r"\1 1", (model / "m.c").read_text())
        text, other = re.subn(r"(#define CELL_MEMORY) \d+", r"\1 200000", text)
        self.assertEqual((count, other), (1, 1))
        run(*CC, *SANITIZE, "-I", model, TESTS / "batches_test.c", self.spec(text, "m.c"), "-lm", "-o", self.folder / "test")
        self.assertRegex(run(self.folder / "test").stdout, r"^[0-9a-f]+$")

    def test_the_portable_path(self):
        self.assertRegex(self.digest("lcdm", "-DFSNC_PORTABLE"), r"^[0-9a-f]+$")


@for_each(eight_lanes=(["-DFSNC_EIGHT_LANES"], None),
          portable=(["-DFSNC_PORTABLE"], None), clang=([], ["clang", "-std=c99", "-O2"]), tcc=([], ["tcc"]),
          cplusplus=([], ["g++", "-x", "c++", "-std=c++11", "-O1"]))
class Compilers(test_cases.Bounds):
    """Each builds without a warning, meets the reference values, and agrees with the AVX2 path."""

    def check(self, case):
        flags, compiler = case
        need(*(compiler or [])[:1])
        program = driver("lcdm", *flags, compiler=compiler)
        self.check_program("lcdm", program)
        for (status, *got), (_, *want) in zip(calls(program, WORK), calls(driver("lcdm"), WORK)):
            self.assertEqual(status, 0)
            for ours, theirs in zip(got, want):
                for i in range(0, len(ours), 3):
                    self.assert_near(ours[i:i + 3], theirs[i:i + 3], 2e-11)


PYTHON_USER = """
import numpy as np
import lcdm
with lcdm.Model(Omega_m=0.25) as model:
    f, df = model.eval([300, 500], [0.1, 0.2, 0.3], order=5)
    assert f.shape == df.shape == (2, 3, 3) and model.error(500, [0.1, 0.2]).max() < 1e-9
    solved = model.solve([100, 500], 1e-7, [1, -2], np.zeros((2, 2)), 1.0).f
    print(f[1, 2, lcdm.INDEX["delta_m"]], solved[1, 0])
    try:
        model.eval(1, 11)
    except lcdm.Error as error:
        print(error.name)
for wrong, kind in (({"Omega_m": 1.5}, lcdm.Error), ({"omega": 1}, TypeError)):
    try:
        lcdm.Model(**wrong)
    except kind:
        print("refused")
"""

FORTRAN_USER = """
program user
  use m_fsnc
  implicit none
  type(c_ptr) :: model
  real(c_double) :: params(m_params)
  complex(c_double_complex) :: f(m_size, 3, 2), f0(m_dim), df0(m_dim)
  params(m_param_Omega_r) = 9d-5
  params(m_param_Omega_m) = 0.25d0
  if (m_open(model, params) /= m_status_ok) error stop
  if (m_eval_grid(model, 0, 5, 2_c_size_t, [3d2, 5d2], 3_c_size_t, [1d-1, 2d-1, 3d-1], f) /= 0) error stop
  print *, real(f(m_index_delta_m, 3, 2)), aimag(f(m_index_delta_m, 3, 2))
  f0 = [1, -2]
  df0 = 0
  if (m_solve(model, 5d2, 1d-7, f0, df0, 1d-10, 1_c_size_t, [1d0], f) /= 0) error stop
  print *, real(f(m_index_psi, 1, 1))
  print *, m_message(m_eval(model, 0, m_best, 5d2, 11d0, f))
  call m_close(model)
end program
"""


class Bindings(Test):
    def check_values(self, delta_m, psi):
        spec, option = spec_path("lcdm"), "-DOmega_m=0.25"
        self.assert_near(delta_m, evaluate(spec, 500, [0.3], "--order", 5, option)[0].f[2], 1e-12)
        self.assert_near(psi, solve(spec, 500, 1e-7, [1, -2], [0, 0], [1], option)[0].f[0], 1e-10)

    def test_python(self):
        run(FSNC, spec_path("lcdm"), "--python", cwd=self.folder)
        self.spec(PYTHON_USER, "user.py")
        words = run(sys.executable, "user.py", cwd=self.folder, env={**os.environ, "CFLAGS": "-O0"}).stdout.split()
        self.check_values(complex(words[0]), complex(words[1]))
        self.assertEqual(words[2:], ["ERR_DOMAIN", "refused", "refused"])

    def test_python_is_typed(self):
        need("mypy")
        run(FSNC, spec_path("lcdm"), "--python", cwd=self.folder)
        run("mypy", "--strict", "--python-executable", sys.executable, "lcdm.py", cwd=self.folder)

    def test_fortran(self):
        need("gfortran")
        run(FSNC, spec_path("lcdm"), "--fortran", "--prefix", "m", cwd=self.folder)
        self.spec(FORTRAN_USER, "user.f90")
        run("gfortran", "-std=f2018", "-Wall", "-Werror", *SANITIZE, "lcdm.f90", "user.f90", compiled("lcdm") / "m.o",
            "-o", "user", cwd=self.folder)
        re_part, im_part, psi, *message = run(self.folder / "user").stdout.split()
        self.check_values(complex(float(re_part), float(im_part)), float(psi))
        self.assertEqual(message[-3:], ["outside", "the", "domain"])
