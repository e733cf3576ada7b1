"""Options that let the C compiler break IEEE arithmetic never lead to a wrong value with status 0."""
import test_cases
from generated_code import calls
from support import FSNC, TESTS, for_each, need, run, spec_path

ERR_ARITHMETIC = 18
FAST_BUT_FINITE = ["-ffast-math", "-fno-finite-math-only"]


@for_each(gcc_fast=("gcc", "-ffast-math"), gcc_unsafe=("gcc", "-funsafe-math-optimizations"),
          gcc_fast_but_finite=("gcc", *FAST_BUT_FINITE), gcc_finite=("gcc", "-ffinite-math-only"),
          gcc_reciprocal=("gcc", "-freciprocal-math", "-fno-signed-zeros"),
          clang_fast=("clang", "-ffast-math"), clang_unsafe=("clang", "-funsafe-math-optimizations"),
          clang_fast_but_finite=("clang", *FAST_BUT_FINITE), clang_no_nans=("clang", "-fno-honor-nans"))
class FastMath(test_cases.Bounds):
    """The file does not compile, or open refuses, or the values are right."""

    def check(self, compiler):
        need(compiler[0])
        run(FSNC, spec_path("bessel"), "--prefix", "m", "-o", "m.c", cwd=self.folder)
        done = run(*compiler, "-O2", "-I.", "m.c", TESTS / "driver.c", "-lm", "-o", "driver", status=None, cwd=self.folder)
        if done.returncode:
            return self.assertIn("this file relies on IEEE arithmetic", done.stderr)
        program = self.folder / "driver"
        (status, _, _), = calls(program, [["open", *next(test_cases.references("bessel"))["params"]]])
        if status:
            return self.assertEqual(status, ERR_ARITHMETIC)
        self.check_program("bessel", program)

    def test_clang_unsafe_with_formulas(self):
        """Clang has no macro for this option, so only open can tell."""
        need("clang")
        run(FSNC, spec_path("bessel"), "--formulas", "--prefix", "m", "-o", "m.c", cwd=self.folder)
        self.spec('#include "m.h"\nint main(void) { m_model *model; return m_open(&model, 0); }\n', "main.c")
        run("clang", "-O2", "-funsafe-math-optimizations", "m.c", "main.c", "-lm", "-o", "main", cwd=self.folder)
        run(self.folder / "main", status=ERR_ARITHMETIC)
