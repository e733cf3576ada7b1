"""Modules and libraries that an earlier run of fsnc left beside new C."""
import math
import os
import re
import sys

from support import FSNC, Test, need, run

# From f = 1 at rest, f = cos(k sqrt(a) tau).
WAVE = "variable tau in [0, 3]\nunknowns u\nparameter a = 4\nparameter b = 0\nB_-2 = a\nB_0 = b\n"
WIDER = WAVE + "output v = u'\n"
SWAPPED = WAVE.replace("parameter a = 4\nparameter b = 0", "parameter b = 0\nparameter a = 4")
STIFFER = WAVE.replace("B_-2 = a", "B_-2 = 4*a")
SOLVE = "print(s.Model().solve(1, 0, 1, 0, 1).f[0].real)"
FORTRAN_USER = "use s_fsnc\ntype(c_ptr) :: model\nif (s_open(model) /= 0) error stop\ncall s_close(model)\nend\n"


class Stale(Test):
    def generate(self, text, *options):
        return run(FSNC, self.spec(text), *options, cwd=self.folder).stderr

    def python(self, script=SOLVE, status=0, flags=""):
        need("tcc")
        return run(sys.executable, "-B", "-c", f"import s; {script}", cwd=self.folder, status=status,
                   env={**os.environ, "CC": "tcc", "CFLAGS": flags})

    def library(self, name):
        need("tcc")
        run("tcc", "-shared", "s.c", "-o", name, "-lm", cwd=self.folder)

    def test_python_refuses_other_c(self):
        self.generate(WAVE, "--python")
        for text, *options in ([WIDER], [SWAPPED], [WAVE, "-Da=9"], [WAVE, "--order", 3], [WAVE, "--prefix", "t"]):
            self.assertRegex(self.generate(text, *options), "warning: s.py .* --python")
            self.assertRegex(self.python(status=1).stderr, "s.c does not fit .* fsnc --python")

    def test_python_follows_a_new_equation(self):
        self.generate(WAVE, "--python")
        self.library("libs.so")
        self.assertEqual(self.generate(STIFFER), "")
        (self.folder / "libs.so").touch()
        self.assert_near(float(self.python().stdout), math.cos(4), 1e-9)

    def test_python_checks_libraries(self):
        self.generate(WIDER)
        self.library("libs.so")
        self.generate(WAVE, "-Da=9")
        self.library("other.so")
        self.generate(WAVE, "--python")
        self.assertIn("does not fit", self.python("s.load('./libs.so')", 1).stderr)
        (self.folder / "s.c").unlink()
        self.assertIn("libs.so does not fit", self.python(status=1).stderr)
        self.assert_near(float(self.python(f"s.load('./other.so'); {SOLVE}").stdout), math.cos(2), 1e-9)

    def test_cache_depends_on_the_compiler(self):
        self.generate(WAVE, "--python")
        for flags, count in (("", 1), ("-g", 2), ("", 2)):
            self.python(flags=flags)
            self.assertEqual(len(list(self.folder.glob("__pycache__/*.so"))), count)

    def test_fortran_links_only_with_its_layout(self):
        need("gfortran")
        self.generate(WAVE, "--fortran")
        self.spec(FORTRAN_USER, "user.f90")
        for text, status in ((STIFFER, 0), (SWAPPED, 1)):
            self.assertEqual("warning: s.f90" in self.generate(text), bool(status))
            done = run("gfortran", "s.f90", "user.f90", "s.c", cwd=self.folder, status=status)
        self.assertIn("s_open_if_module_matches", done.stderr)

    def test_warning_needs_no_signature_and_spares_other_files(self):
        self.generate(WAVE, "--python", "--fortran")
        for module in (self.folder / "s.py", self.folder / "s.f90"):
            module.write_text(re.sub(r".*[0-9a-f]{16}.*\n", "", module.read_text()))
        self.assertEqual(self.generate(WAVE), "")
        self.assertEqual(self.generate(WIDER).count("warning"), 2)
        self.spec("print('mine')\n", "s.py")
        self.assertEqual(self.generate(WIDER, "--fortran"), "")
