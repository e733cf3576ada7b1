"""A run that fails leaves everything as it was."""
import os
import pty
import re
import resource
import signal
import subprocess

from support import FSNC, SOURCE, Test, run, spec_path


class Files(Test):
    def contents(self):
        return {path.name: path.is_file() and path.read_bytes() for path in self.folder.iterdir()}

    def earlier_output(self):
        run(FSNC, self.spec("B_-2 = 1"), cwd=self.folder)
        self.spec(spec_path("radmat").read_text())
        return self.contents()

    def test_full_disk(self):
        before = self.earlier_output()
        done = run(FSNC, "s.fsn", status=1, cwd=self.folder,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50000, 50000)))
        self.assertIn("cannot write s.c", done.stderr)
        self.assertEqual(self.contents(), before)

    def test_one_bad_output_stops_them_all(self):
        before = self.earlier_output()
        for options, message in ((["--depfile", "absent/s.d"], "No such file"), (["--depfile", "."], "regular"),
                                 (["--depfile", "./s.h"], "two outputs"), (["--depfile", "s.fsn"], "spec itself"),
                                 (["-o", self.folder / "s.fsn"], "spec itself")):
            self.assertIn(message, run(FSNC, "s.fsn", *options, status=1, cwd=self.folder).stderr)
            self.assertEqual(self.contents(), before)

    def test_input_is_safe_behind_a_link_or_an_odd_name(self):
        os.link(self.spec("B_-2 = 1"), self.folder / "s.h")
        for name in ("s.fsn", self.spec("B_-2 = 1", "t.c").name):
            self.assertIn("spec itself", run(FSNC, name, status=1, cwd=self.folder).stderr)
        self.assertEqual(set(self.contents().values()), {b"B_-2 = 1"})

    def test_progress_on_a_terminal_and_an_interrupt(self):
        before = self.earlier_output()
        ours, theirs = pty.openpty()
        with subprocess.Popen([FSNC, "s.fsn", "--order", "120"], cwd=self.folder, stderr=theirs) as process:
            os.close(theirs)
            self.assertIn(b"of 122", os.read(ours, 200))
            process.terminate()
        os.close(ours)
        self.assertEqual(process.returncode, -signal.SIGTERM)
        self.assertEqual(self.contents(), before)

    def test_progress_of_one_long_call(self):
        """It would take minutes, in steps that no other propagator can take over."""
        spec = self.spec("variable t in [0, inf)\nequation f'' + (k^2 + sin(t^2)/(1 + t))*f = 0")
        start = ["--from", "0", "--initial", "1", "--slope", "0", "--at", "1e5"]
        for command, k, shown in (("solve", "1", rb"fsnc: solving, \d+ s"), ("envelope", "1,2", rb"wavenumber 1 of 2")):
            ours, theirs = pty.openpty()
            with subprocess.Popen([FSNC, command, spec, "--k", k, *start], stderr=theirs, stdout=theirs) as process:
                os.close(theirs)
                seen = b""
                while not re.search(shown, seen):
                    seen += os.read(ours, 200)
                process.terminate()
            os.close(ours)
            self.assertEqual(process.returncode, -signal.SIGTERM)

    def test_full_standard_output(self):
        with open("/dev/full", "w") as full:
            done = subprocess.run([FSNC, "show", spec_path("bessel")], stdout=full, stderr=subprocess.PIPE, text=True)
        self.assertEqual(done.returncode, 1)
        self.assertIn("standard output", done.stderr)

    def test_abort_in_a_library_becomes_a_diagnostic(self):
        before = self.earlier_output()
        ours, theirs = pty.openpty()
        with subprocess.Popen([FSNC, "s.fsn", "--order", "120"], cwd=self.folder, stderr=theirs) as process:
            os.close(theirs)
            os.read(ours, 200)
            process.send_signal(signal.SIGABRT)
        self.assertEqual(process.returncode, 1)
        self.assertIn(b"s.fsn:1:1: error: the algebra library", os.read(ours, 5000))
        os.close(ours)
        self.assertEqual(self.contents(), before)

    def test_depfile(self):
        run(FSNC, self.spec("B_-2 = 1", "a b$.fsn").name, "-o", "#.c", "--depfile", "d", cwd=self.folder)
        self.assertEqual((self.folder / "d").read_text(), "\\#.c \\#.h: a\\ b$$.fsn\n")

    def test_generated_folder_is_current(self):
        """`make regenerate` mends it."""
        shipped = sorted((SOURCE / "generated").glob("*.[ch]"))
        self.assertEqual({path.stem for path in shipped}, {"bessel", "radmat", "tensor", "lcdm", "bessel_formulas",
                                                           "radmat_formulas", "tensor_formulas"})
        for path in shipped:
            name, _, kind = path.stem.partition("_")
            run(FSNC, spec_path(name), *(["--formulas"] if kind else []), "-o", f"{path.stem}.c", cwd=self.folder)
            self.assertTrue((self.folder / path.name).read_bytes() == path.read_bytes(), path.name)
