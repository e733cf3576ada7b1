"""An installed fsnc, used as the docs say and from other projects' builds."""
import math
import os
import re
import shutil
import sys
import time

from support import BUILD, SOURCE, Test, built_once, need, run


def clean_environment():
    """Without the options of the make that runs these tests."""
    return {name: value for name, value in os.environ.items() if "MAKE" not in name and name != "CFLAGS"}


def prefix():
    def build(folder):
        run("make", "-C", BUILD, "install", "DESTDIR=", f"prefix={folder}", env=clean_environment())
    return built_once("installed", build)


def flint_options():
    return " ".join(re.findall(r"--with-flint=[^' ]+", run(BUILD / "config.status", "--config").stdout))


def tarball():
    def build(folder):
        run("make", "-C", BUILD, "distdir", f"distdir={folder}/fsnc-0", env=clean_environment())
        run("tar", "czf", "fsnc.tar.gz", "fsnc-0", cwd=folder)
    return built_once("tarball", build) / "fsnc.tar.gz"


def quick_compiler():
    """For more builds of fsnc. With ccache, they share what the first has compiled."""
    cached = f"ccache {shutil.which('cc')}" if shutil.which("ccache") else "cc"
    settings = (f"export CC='{cached}' CFLAGS=-O0 CCACHE_DIR={os.environ['FSNC_SCRATCH']}/ccache "
                f"FSNC_CONFIGURE='{flint_options()}';")

    def build(folder):
        run("sh", "-ec", f"{settings} {sys.executable} -m pip -q --no-cache-dir wheel --no-index --no-deps {SOURCE}",
            cwd=folder, env=clean_environment(), timeout=600)
    return settings, built_once("wheel", build)


class Installed(Test):
    def settings(self):
        """The package comes from the build folder."""
        self.script("python3", f'PYTHONPATH={BUILD}/python exec {sys.executable} "$@"')
        return prefix(), f"{self.folder}/bin:{prefix()}/bin:"

    def script(self, name, line):
        (self.folder / "bin").mkdir(exist_ok=True)
        self.spec(f"#!/bin/sh\n{line}\n", f"bin/{name}").chmod(0o755)

    def shell(self, script, folder=None, on_path=True):
        root, path = self.settings()
        return run("sh", "-ec", script, cwd=folder or self.folder, timeout=600,
                   env={**clean_environment(), "PATH": path * on_path + os.environ["PATH"], "PREFIX": str(root)}).stdout

    def follow(self, page, least=3):
        """A block after a line that ends in `NAME`: is a file. In a console block, each command must print
        the lines below it, where ... stands for anything."""
        if not (self.folder / "specs").exists():
            (self.folder / "specs").symlink_to(self.settings()[0] / "share/fsnc/specs")
        commands = 0
        for lead, kind, body in re.findall(r"([^\n]*)\n\n```(\w*)\n(.*?)```", (SOURCE / page).read_text(), re.S):
            if name := re.search(r"`([\w.]+\.\w+)`:$", lead):
                self.spec(body, name[1])
            for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", body, re.M) if kind == "console" else ():
                pattern = ".*".join(re.escape(" ".join(part.split())) for part in shown.split("..."))
                self.assertRegex(" ".join(self.shell(command).split()), f"^{pattern}$")
                commands += 1
        self.assertGreaterEqual(commands, least)


class Projects(Installed):
    def check_project(self, name, configure, build, results, on_path=False):
        """Builds it, changes its spec's parameter from 2 to 3, and builds it again."""
        project = shutil.copytree(SOURCE / "integration/examples" / name, self.folder / name,
                                  copy_function=shutil.copyfile)
        project.chmod(0o755)
        spec, = project.glob("*.fsn")
        self.shell(configure, project, on_path)
        for result in results:
            self.shell(build, project, on_path)
            self.assert_near(float(run(project / "out/example").stdout), result, 1e-6, 1)
            built = (project / "out/example").stat().st_mtime_ns
            self.shell(build, project, on_path)
            self.assertEqual((project / "out/example").stat().st_mtime_ns, built)
            time.sleep(0.1)
            spec.write_text(spec.read_text().replace("= 2\n", "= 3\n"))

    def test_cmake(self):
        need("cmake")
        self.check_project("cmake", 'cmake -B out -DCMAKE_PREFIX_PATH="$PREFIX"', "cmake --build out -j4", (20, 30))

    def cmake_project(self, finding):
        self.spec("unknowns h\nequation h'' + k^2*h = 0", "wave.fsn")
        self.spec("use wave_fsnc\ntype(c_ptr) :: m\ncomplex(c_double_complex) :: f(1)\nif (wave_open(m) /= 0) error stop\n"
                  "if (wave_solve(m, 7d0, 1d0, [(1d0, 0d0)], [(0d0, 0d0)], 1d-9, 1_c_size_t, [2d0], f) /= 0) error stop\n"
                  "print *, real(f(1))\nend\n", "main.f90")
        self.spec(f"cmake_minimum_required(VERSION 3.24)\nproject(example C Fortran)\n{finding}\n"
                  "fsnc_generate(wave SPEC wave.fsn OPTIONS --fortran)\nadd_executable(example main.f90)\n"
                  "target_link_libraries(example PRIVATE wave)\n", "CMakeLists.txt")

    def test_cmake_with_fortran(self):
        need("cmake", "gfortran")
        self.cmake_project("find_package(fsnc REQUIRED)")
        self.shell('cmake -B out -DCMAKE_PREFIX_PATH="$PREFIX"; cmake --build out -j4; '
                   "fsnc wave.fsn --fortran=module.f90; gfortran -c wave.c module.f90 main.f90; gfortran *.o")
        for program in ("out/example", "a.out"):
            self.assert_near(float(run(self.folder / program).stdout), math.cos(7), 1e-9)

    def test_cmake_fetches_it(self):
        need("cmake", "gfortran")
        self.cmake_project(f"include(FetchContent)\nFetchContent_Declare(fsnc URL {tarball()})\n"
                           "FetchContent_MakeAvailable(fsnc)")
        self.shell(f'{quick_compiler()[0]} cmake -B out -DFSNC_CONFIGURE="$FSNC_CONFIGURE"; cmake --build out',
                   on_path=False)
        self.assert_near(float(run(self.folder / "out/example").stdout), math.cos(7), 1e-9)

    def test_autotools_says_where_its_macro_is(self):
        need("autoreconf")
        shutil.copytree(SOURCE / "integration/examples/autotools", self.folder / "project", copy_function=shutil.copyfile)
        self.assertIn("ACLOCAL_PATH=", self.shell("cd project; chmod u+w .; autoreconf -i 2>&1 || true"))

    def test_autotools(self):
        need("autoreconf")
        self.check_project("autotools", 'ACLOCAL_PATH="$PREFIX/share/aclocal" autoreconf -i; mkdir out; cd out; '
                           '../configure CFLAGS=-O0 FSNC="$PREFIX/bin/fsnc"', "make -C out -j8",
                           (math.exp(-2), math.exp(-3)))

    def test_meson(self):
        need("meson", "ninja")
        self.spec(f"[binaries]\nfsnc = '{prefix()}/bin/fsnc'\n", "native.ini")
        self.check_project("meson", "meson setup out --buildtype plain --native-file ../native.ini", "ninja -C out",
                           (math.cos(1000 * 2**0.5), math.cos(1000 * 3**0.5)))

    def test_pkg_config(self):
        need("pkg-config")
        found = self.shell('export PKG_CONFIG_PATH="$PREFIX/lib/pkgconfig"; '
                           '"$(pkg-config --define-variable=prefix="$PREFIX" --variable=fsnc fsnc)" --version; '
                           'pkg-config --modversion fsnc')
        self.assertEqual(found.split()[1], found.split()[-1])


class Docs(Installed):
    def test_readme(self):
        self.follow("README.md")

    def test_tutorial(self):
        self.follow("docs/tutorial.md")

    def test_commands(self):
        self.follow("docs/commands.md", 1)

    def test_tables(self):
        self.follow("docs/tables.md", 1)

    def test_python(self):
        self.follow("docs/python.md", 1)

    def test_solving(self):
        self.follow("docs/solving.md")

    def test_every_link_holds(self):
        def anchors(page):
            return [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
                    for title in re.findall(r"^#+ (.*)", page.read_text(), re.M)]
        links = [(page, link) for page in (prefix() / "share/doc/fsnc").rglob("*.md")
                 for link in re.findall(r"\]\(([^) ]+)\)", re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.S))]
        self.assertGreater(len(links), 100)
        for page, link in links:
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            self.assertTrue(target.exists() and (not anchor or anchor in anchors(target)), f"{page.name}: {link}")

    def test_man_page_has_every_option(self):
        need("man")
        page = self.shell('man --warnings -l "$PREFIX/share/man/man1/fsnc.1" 2>&1')
        self.assertNotIn("warning", page)
        for option in set(re.findall(r"(?<![\w-])--?[A-Za-z]+", self.shell("fsnc --help"))):
            self.assertIn(option, page)


class Pip(Installed):
    """Each way gives a new environment the package and the command, which then run the manual's examples."""

    def settings(self):
        self.script("cc", f'exec {shutil.which("cc")} "$@" -O0')
        return self.folder / "env", f"{self.folder}/bin:{self.folder}/env/bin:"

    def pip(self, words, options=""):
        if not (self.folder / "env").exists():
            run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", self.folder / "env")
        self.shell(f'{quick_compiler()[0]} FSNC_CONFIGURE="$FSNC_CONFIGURE {options}" '
                   f'python3 -m pip -q --no-cache-dir {words}')

    def check_examples(self):
        self.assertEqual(self.shell("command -v fsnc; python3 -c 'import fsnc; print(fsnc.__file__)'").count("/env/"), 2)
        self.follow("README.md")
        self.follow("docs/tutorial.md")

    def test_a_tarball_needs_no_flex_or_bison(self):
        self.pip(f"install --no-index {tarball()}", "LEX=false YACC=false")
        self.check_examples()
        self.shell(f"fsnc specs/bessel.fsn; cmp bessel.c {SOURCE}/generated/bessel.c")

    def test_a_git_url(self):
        need("git", "autoreconf")
        if not (SOURCE / ".git").exists():
            self.skipTest("this is no checkout")
        self.shell(f"mkdir repository; git -C {SOURCE} ls-files -z | tar -C {SOURCE} --null -T - -c | tar -x -C repository;"
                   "cd repository; git init -q; git add -A;"
                   "git -c user.name=test -c user.email=test@example.org commit -qm all")
        self.pip(f"install --no-index git+file://{self.folder}/repository")
        self.check_examples()

    def test_a_wheel(self):
        self.pip(f"install --no-index {quick_compiler()[1]}/fsnc-*.whl")
        self.check_examples()
        library, = self.folder.glob("env/lib/*/site-packages/fsnc/libfsnc.so")
        library.write_bytes(library.read_bytes().replace(b"libflint.so", b"libflunt.so"))
        self.assertIn("libflint-dev", self.shell("python3 -c 'import fsnc' 2>&1 || true"))


class Configure(Test):
    def refusal(self, *options):
        """The source lacks the parser, as a checkout does."""
        run("tar", "xzf", tarball(), "--exclude=parser.c", cwd=self.folder)
        return run("./configure", "CFLAGS=-O0", *options, cwd=self.folder / "fsnc-0", env=clean_environment(),
                   status=1).stderr

    def test_an_old_bison(self):
        bison = self.spec("#!/bin/sh\necho 'bison (GNU Bison) 2.3'\n", "bison")
        bison.chmod(0o755)
        self.assertIn("bison 3.6 or later is needed to build from a git checkout, and this is 2.3",
                      self.refusal(f"YACC={bison}"))

    def flint(self, header, library):
        """A prefix with these versions of a header and of a library in lib64."""
        root = self.folder / "flint"
        (root / "include/flint").mkdir(parents=True)
        (root / "lib64").mkdir()
        self.spec(f'#define __FLINT_RELEASE {header.replace(".", "0")}\n#define FLINT_VERSION "{header}"\n'
                  "extern char flint_version[];\nvoid flint_cleanup(void);\n", "flint/include/flint/flint.h")
        self.spec(f'char flint_version[] = "{library}";\nvoid flint_cleanup(void) {{}}\n' if library else "int other;\n",
                  "flint.c")
        run("cc", "-shared", "-fPIC", "flint.c", "-o", root / "lib64/libflint.so", cwd=self.folder)
        return f"--with-flint={root}"

    def test_headers_and_a_library_that_differ(self):
        self.assertIn("the library that is loaded", self.refusal(self.flint("3.1.0", "2.9.0")))

    def test_a_library_that_does_not_link(self):
        message = self.refusal(self.flint("3.1.0", None))
        self.assertIn("do not link", message)
        self.assertNotIn("Calcium", message)

    def test_an_old_flint(self):
        self.assertIn("flint-devel", self.refusal(self.flint("2.8.0", "2.8.0")))
