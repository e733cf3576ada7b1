"""An installed fsnc, used as the docs say and from other projects' builds."""
import math
import os
import re
import shutil
import time

from support import BUILD, SOURCE, Test, built_once, need, run


def clean_environment():
    """Without the options of the make that runs these tests."""
    return {name: value for name, value in os.environ.items() if "MAKE" not in name and name != "CFLAGS"}


def prefix():
    def build(folder):
        run("make", "-C", BUILD, "install", "DESTDIR=", f"prefix={folder}", env=clean_environment())
    return built_once("installed", build)


class Installed(Test):
    def shell(self, script, folder=None, on_path=True):
        path = f"{prefix()}/bin:" * on_path + os.environ["PATH"]
        return run("sh", "-ec", script, cwd=folder or self.folder, timeout=600,
                   env={**clean_environment(), "PATH": path, "PREFIX": str(prefix())}).stdout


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
    def follow(self, page, least=3):
        """A block after a line that ends in `NAME`: is a file. In a console block, each command must print
        the lines below it, where ... stands for anything."""
        (self.folder / "specs").symlink_to(prefix() / "share/fsnc/specs")
        commands = 0
        for lead, kind, body in re.findall(r"([^\n]*)\n\n```(\w*)\n(.*?)```", (SOURCE / page).read_text(), re.S):
            if name := re.search(r"`([\w.]+\.\w+)`:$", lead):
                self.spec(body, name[1])
            for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", body, re.M) if kind == "console" else ():
                pattern = ".*".join(re.escape(" ".join(part.split())) for part in shown.split("..."))
                self.assertRegex(" ".join(self.shell(command).split()), f"^{pattern}$")
                commands += 1
        self.assertGreaterEqual(commands, least)

    def test_readme(self):
        self.follow("README.md")

    def test_tutorial(self):
        self.follow("docs/tutorial.md")

    def test_commands(self):
        self.follow("docs/commands.md", 1)

    def test_tables(self):
        self.follow("docs/tables.md", 1)

    def test_man_page_has_every_option(self):
        need("man")
        page = self.shell('man --warnings -l "$PREFIX/share/man/man1/fsnc.1" 2>&1')
        self.assertNotIn("warning", page)
        for option in set(re.findall(r"(?<![\w-])--?[A-Za-z]+", self.shell("fsnc --help"))):
            self.assertIn(option, page)


class Tarball(Test):
    def test_builds_without_flex_or_bison(self):
        environment = clean_environment()
        run("make", "-C", BUILD, "distdir", f"distdir={self.folder}/source", env=environment)
        configured = run(BUILD / "config.status", "--config").stdout
        flint = re.findall(r"--with-flint=[^' ]+", configured)
        run("sh", "-ec", f"mkdir out; cd out; ../source/configure LEX=false YACC=false CFLAGS=-O0 {' '.join(flint)};"
            "make -j2 fsnc; ./fsnc ../source/specs/bessel.fsn; cmp bessel.c ../source/generated/bessel.c",
            cwd=self.folder, env=environment, timeout=600)
