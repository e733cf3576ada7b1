"""Builds the Python package for pip (PEP 517), by configure and make on a copy of the source.

It takes CC, CFLAGS and the like from the environment, and options for configure from FSNC_CONFIGURE.
"""
from __future__ import annotations

import base64
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
VERSION = re.findall(r"AC_INIT\(\[fsnc\], \[(.*?)\]", (SOURCE / "configure.ac").read_text())[0]
NAME = f"fsnc-{VERSION}"


def metadata() -> str:
    return f"""Metadata-Version: 2.1
Name: fsnc
Version: {VERSION}
Summary: Solves linear ODEs at a cost that does not grow with the frequency
License: MIT
Requires-Python: >=3.9
Requires-Dist: numpy>=1.22
Requires-Dist: sympy
Description-Content-Type: text/markdown

{(SOURCE / "README.md").read_text(encoding="utf-8")}"""


def run(folder: Path, *command: str) -> None:
    if not shutil.which(command[0]):
        raise SystemExit(f"error: fsnc needs {command[0]} to build. Install a C compiler, make and FLINT; and for a git "
                         "checkout also autoconf, automake, flex and bison.")
    if subprocess.run(command, cwd=folder).returncode:
        raise SystemExit(f"error: {command[0]} failed; the lines above say why, and what to install.")


def configured_copy(scratch: Path) -> Path:
    """Without what any build has left in the source."""
    unwanted = shutil.ignore_patterns(".*", "build", "build-sanitize", "*.[oa]", "*.so", "*.whl", "*.tar.gz",
                                      "config.status", "autom4te.cache", "embedded_files.c")
    folder = scratch / "source"
    folder.mkdir()
    for path in SOURCE.iterdir():
        if path.is_dir() and not unwanted(str(SOURCE), [path.name]) and not (path / "pyvenv.cfg").exists():
            shutil.copytree(path, folder / path.name, symlinks=True, ignore=unwanted)
        elif path.is_file() and not unwanted(str(SOURCE), [path.name]):
            shutil.copy2(path, folder)
    for path in [folder, *folder.rglob("*")]:
        if not path.is_symlink():
            path.chmod(path.stat().st_mode | 0o200)
    if (folder / "configure").exists():
        # pip drops the times of a tarball's files, and make would then ask for autoconf.
        for name in ("aclocal.m4", "configure", "config.h.in", "Makefile.in", "grammar/parser.c", "grammar/parser.h",
                     "grammar/scanner.c"):
            if (folder / name).exists() and not (SOURCE / ".git").exists():
                (folder / name).touch()
    else:
        run(folder, "autoreconf", "-i")
    flags = [] if "CFLAGS" in os.environ else ["CFLAGS=-O2"]
    run(folder, "sh", "./configure", "--quiet", "--disable-dependency-tracking", "--prefix=/", *flags,
        *shlex.split(os.environ.get("FSNC_CONFIGURE", "")))
    return folder


def wheel_files(folder: Path) -> dict[str, Path]:
    """The package; the command; and what else `make install` gives, under the environment's prefix."""
    files = {f"fsnc/{path.name}": path for path in sorted((folder / "python/fsnc").iterdir())}
    files[f"{NAME}.data/scripts/fsnc"] = folder / "fsnc"
    files[f"{NAME}.dist-info/LICENSE"] = folder / "LICENSE"
    for path in sorted((folder / "staged").rglob("*")):
        place = path.relative_to(folder / "staged")
        if path.is_file() and place.parts[0] != "bin" and path.suffix != ".pc":  # which holds a fixed prefix
            files[f"{NAME}.data/data/{place}"] = path
    return files


def write_wheel(target: Path, files: dict[str, Path], tag: str) -> None:
    entries = {name: (path.read_bytes(), os.access(path, os.X_OK)) for name, path in files.items()}
    entries[f"{NAME}.dist-info/METADATA"] = (metadata().encode(), False)
    entries[f"{NAME}.dist-info/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: fsnc\nRoot-Is-Purelib: false\nTag: {tag}\n".encode(), False)
    record = "".join(
        f"{name},sha256={base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip('=')},{len(data)}\n"
        for name, (data, _) in entries.items())
    entries[f"{NAME}.dist-info/RECORD"] = (f"{record}{NAME}.dist-info/RECORD,,\n".encode(), False)
    with zipfile.ZipFile(target, "w") as wheel:
        for name, (data, is_executable) in entries.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if is_executable else 0o100644) << 16
            wheel.writestr(entry, data, zipfile.ZIP_DEFLATED)


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: object = None) -> str:
    folder = Path(metadata_directory, f"{NAME}.dist-info")
    folder.mkdir()
    (folder / "METADATA").write_text(metadata(), encoding="utf-8")
    return folder.name


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    """It uses ctypes, so one wheel serves every Python 3 of a platform."""
    tag = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
    with tempfile.TemporaryDirectory() as scratch:
        folder = configured_copy(Path(scratch))
        run(folder, "make", "-s", f"-j{os.cpu_count() or 1}", "python")
        run(folder, "make", "-s", "install", f"DESTDIR={folder}/staged")
        write_wheel(Path(wheel_directory, f"{NAME}-{tag}.whl"), wheel_files(folder), tag)
    return f"{NAME}-{tag}.whl"


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        folder = configured_copy(Path(scratch))
        run(folder, "make", "-s", "distdir")
        (folder / NAME / "PKG-INFO").write_text(metadata(), encoding="utf-8")
        with tarfile.open(Path(sdist_directory, f"{NAME}.tar.gz"), "w:gz") as tarball:
            tarball.add(folder / NAME, NAME)
    return f"{NAME}.tar.gz"
