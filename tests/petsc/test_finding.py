"""Configuring on other systems, mocked by hiding pkg-config files and shadowing headers."""
import json
import os
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def pkg_config(*words):
    return subprocess.check_output(["pkg-config", *words], text=True).strip()


class System(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.packages = self.folder / "pkgconfig"
        self.packages.mkdir()
        known = os.environ.get("PKG_CONFIG_PATH", "") + ":" + pkg_config(
            "--variable=pc_path", "pkg-config")
        for folder in filter(None, known.split(":")):
            for file in Path(folder).glob("*.pc"):
                if file.exists() and not (self.packages / file.name).exists():
                    (self.packages / file.name).symlink_to(file)

    def hide(self, *patterns):
        for pattern in patterns:
            for file in self.packages.glob(pattern):
                file.unlink()

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def mock_petsc(self, version=None, wrapper=None, header=None, before="", change=""):
        """The installed one, with those lines around that header."""
        if header:
            self.write("petsc/" + header, f"{before}\n#include_next <{header}>\n{change}\n")
        self.hide("PETSc.pc", "petsc.pc")
        self.write("pkgconfig/PETSc.pc", f"""
ccompiler={wrapper or pkg_config("--variable=ccompiler", "PETSc")}
Name: PETSc
Description: a mock
Version: {version or pkg_config("--modversion", "PETSc")}
Cflags: -I{self.folder}/petsc {pkg_config("--cflags", "PETSc")}
Libs: {pkg_config("--libs", "PETSc")}
""")

    def configure(self, *options, succeeds=True, **variables):
        self.build = Path(tempfile.mkdtemp(dir=self.folder))
        result = subprocess.run(
            ["meson", "setup", self.build, ROOT, "-Dtests=disabled", *options],
            env={**os.environ, "PKG_CONFIG_LIBDIR": str(self.packages), "PKG_CONFIG_PATH": "",
                 "CMAKE": "false", **variables}, capture_output=True, text=True)
        self.assertEqual(result.returncode == 0, succeeds, result.stdout + result.stderr)
        return result.stdout

    def targets(self):
        listed = json.loads((self.build / "meson-info/intro-targets.json").read_text())
        return {target["name"] for target in listed}

    def compile(self, source):
        """Returns the headers that it read."""
        entry, = (entry for entry in json.loads((self.build / "compile_commands.json").read_text())
                  if entry["file"].endswith(source))
        return subprocess.run([*shlex.split(entry["command"]), "-fsyntax-only", "-H", "-Werror"],
                              cwd=self.build, check=True, capture_output=True, text=True).stderr


class Libraries(System):
    def test_without_pkg_config_files_and_with_headers_in_folders(self):
        self.hide("openblas.pc", "lapacke.pc", "CHOLMOD.pc", "UMFPACK.pc", "mpi*.pc", "ompi*.pc")
        self.write("include/openblas/cblas.h", "#include_next <cblas.h>\n")
        for header in "suitesparse/cholmod.h", "suitesparse/umfpack.h":
            self.write(f"include/{header}", f"#include_next <{header}>\n")
        self.configure("-Dpetsc=enabled", CFLAGS=f"-isystem {self.folder}/include")
        for source, header in (("krylov/basis.c", f"{self.folder}/include/openblas/cblas.h"),
                               ("layout/supernodes.c", f"{self.folder}/include/suitesparse/"),
                               ("lu/lu.c", f"{self.folder}/include/suitesparse/umfpack.h"),
                               ("deflation/ritz.c", "lapacke.h"), ("petsc/ksp.c", "mpi.h")):
            self.assertIn(header, self.compile(source))
        for library in "openblas", "lapacke", "cholmod", "umfpack":
            self.assertRegex((self.build / "build.ninja").read_text(),
                             rf"LINK_ARGS = .*libtricg\.so.*(-l|/lib){library}")

    def test_mpi_under_another_name_when_petscs_wrapper_is_gone(self):
        (self.packages / "mpich.pc").unlink(missing_ok=True)
        (self.packages / "mpi-c.pc").rename(self.packages / "mpich.pc")
        self.hide("mpi-c.pc", "ompi*.pc")
        self.mock_petsc(wrapper=self.folder / "gone")
        self.assertRegex(self.configure("-Dpetsc=enabled"), "MPI from mpich.*YES")


class UnfitPetsc(System):
    def test_it_is_skipped_with_the_reason(self):
        for reason, mock in (
                ("older than 3.18", {"version": "3.17.4"}),
                ("complex", {"header": "petscconf.h", "change": "#define PETSC_USE_COMPLEX 1"}),
                ("double", {"header": "petscconf.h", "change": "#undef PETSC_USE_REAL_DOUBLE"}),
                ("no MPI", {"header": "petscconf.h", "change": "#define MPI_Barrier(c) absent()"}),
                ("does not compile", {"header": "petscksp.h", "before": "#define KSPMonitor Gone",
                                      "change": "#undef KSPMonitor"})):
            with self.subTest(reason):
                self.setUp()
                self.mock_petsc(**mock)
                self.assertRegex(self.configure(), "Skipping the PETSc plug-in: .*" + reason)
                self.assertEqual(self.targets() & {"tricgd", "tricg-petsc"}, {"tricgd"})

    def test_it_is_an_error_if_the_plugin_was_asked_for(self):
        self.hide("PETSc.pc", "petsc.pc")
        self.assertRegex(self.configure("-Dpetsc=enabled", succeeds=False),
                         "ERROR.*plug-in cannot be built: pkg-config finds no PETSc")


if __name__ == "__main__":
    unittest.main()
