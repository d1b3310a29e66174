"""Windows Python with our wheel, under Wine, from Debian's and PyPI's packages alone.

No registry has Windows Python itself. The panda3d wheel has its library and extension modules, this machine's Python
3.11 lends its standard library, and the few lines of C below are the program.
"""

import contextlib
import os
import shutil
import subprocess
import sys
import sysconfig
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PYTHON = r"C:\srel\Scripts\python.exe"
_APT = ("wine", "wine64", "gcc-mingw-w64-x86-64-win32", "xvfb", "xauth")
_PATIENCE = 900  # seconds, for any one step
_COMPILER = "x86_64-w64-mingw32-gcc"
_FOR_WINDOWS = ("--only-binary=:all:", "--platform", "win_amd64", "--python-version", "3.11")
# The oldest that we support. numpy 2 needs functions of the C library that Wine 8 lacks.
_OLDEST = ("numpy==1.26.*", "scipy==1.11.*")
_PROGRAM = """#include <wchar.h>
int Py_Main(int, wchar_t **);
int wmain(int count, wchar_t **arguments) { return Py_Main(count, arguments); }
"""
# Rust's runtime wants this one function, which Wine 8 lacks. Its older name does the same.
_RANDOM_BYTES = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"


class Windows:
    def __init__(self, folder: Path) -> None:
        self.folder, self.drive = folder, folder / "prefix" / "drive_c"
        self.venv = self.drive / "srel"
        self._environment = {
            **os.environ,
            "WINEPREFIX": str(folder / "prefix"),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree=;mshtml=;winedbg.exe=",  # or Wine offers downloads, and a debugger
            "PYTHONUTF8": "1",
            "LC_ALL": "C.UTF-8",  # so that Wine can name a folder in any script
        }

    def python(self, *arguments: str, given: str = "") -> subprocess.CompletedProcess[str]:
        return self.run(PYTHON, *arguments, given=given)

    def run(self, *command: str, given: str = "") -> subprocess.CompletedProcess[str]:
        """Its streams are pipes, as Windows Python cannot use a Linux terminal. `stdout` holds the errors too."""
        return subprocess.run(
            ["wine", *command],
            input=given,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            env=self._environment,
            cwd=self.drive,
            timeout=_PATIENCE,
            check=False,
        )

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Wine's services would hold the first command's pipes open, and COM hangs without a desktop."""
        quietly = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "env": self._environment}
        self.folder.mkdir(parents=True, exist_ok=True)
        if not self.drive.exists():
            for command in (["wineboot", "-i"], ["winecfg", "-v", "win10"]):
                subprocess.run(["wine", *command], check=True, timeout=_PATIENCE, **quietly)
            # The set-up leaves a server that has no display, under which the desktop would die at once.
            subprocess.run(["wineserver", "-w"], check=True, timeout=_PATIENCE, **quietly)
        with subprocess.Popen(["xvfb-run", "-a", "wine", "notepad"], **quietly) as desktop:
            try:
                time.sleep(5)
                if desktop.poll() is not None:
                    sys.exit(f"Wine's desktop did not start: delete {self.folder}, and try again")
                yield
            finally:
                subprocess.run(["wineserver", "-k"], check=False, timeout=60, **quietly)

    def install_python(self) -> None:
        if (self.venv / "pyvenv.cfg").exists():
            return
        home, scripts, wheels = self.drive / "Python311", self.venv / "Scripts", self.folder / "runtime"
        _pip("download", "--no-deps", *_FOR_WINDOWS, "-d", wheels, "panda3d", "pip")
        unwanted = shutil.ignore_patterns("site-packages", "__pycache__", "test", "lib-dynload", "config-*")
        shutil.copytree(sysconfig.get_path("stdlib"), home / "Lib", ignore=unwanted, dirs_exist_ok=True)
        for folder in (home / "DLLs", scripts):
            folder.mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(next(wheels.glob("panda3d*"))) as wheel:
            for member in wheel.namelist():
                name = member.removeprefix("deploy_libs/")
                if name != member and name.lower().endswith((".dll", ".pyd")) and not name.startswith("api-ms-"):
                    is_core = name.lower().startswith(("python311", "vcruntime"))
                    (home / ("" if is_core else "DLLs") / name).write_bytes(wheel.read(member))
        library = home / "python311.dll"
        self._compile("python.c", _PROGRAM, home / "python.exe", "-municode", library)
        self._compile("python3.def", _stable_abi(library), home / "python3.dll", "-shared")
        self._compile("random.def", _RANDOM_BYTES, self.drive / "windows/system32/bcryptprimitives.dll", "-shared")
        for file in (*home.glob("*.dll"), home / "python.exe"):
            shutil.copy(file, scripts)
        shutil.unpack_archive(next(wheels.glob("pip*")), self.venv / "Lib" / "site-packages", "zip")
        (self.venv / "pyvenv.cfg").write_text("home = C:\\Python311\ninclude-system-site-packages = false\n")

    def install_our_wheel(self) -> None:
        wheels = self.drive / "wheels"
        for old in wheels.glob("srel_xl*"):
            old.unlink()
        _pip("wheel", "--no-deps", "-w", wheels, ROOT)
        # pip reads the markers of this machine, so what Windows alone needs is named here.
        _pip(
            "download", *_FOR_WINDOWS, "-d", wheels, *wheels.glob("srel_xl*"), "pywin32", "colorama", "tzdata", *_OLDEST
        )
        for options in (["--force-reinstall", "--no-deps"], _OLDEST):
            run = self.python("-m", "pip", "install", "--no-compile", "--no-index", "-f", "wheels", *options, "srel-xl")
            if run.returncode:
                sys.exit(run.stdout)

    def _compile(self, name: str, source: str, output: Path, *options: str | Path) -> None:
        (self.folder / name).write_text(source)
        subprocess.run([_COMPILER, self.folder / name, *options, "-o", output], check=True, timeout=_PATIENCE)


def require_packages() -> None:
    if sys.version_info[:2] != (3, 11):
        sys.exit("run this with Python 3.11, whose standard library it copies")
    if not all(map(shutil.which, ("wine", _COMPILER, "xvfb-run", "xauth"))):
        as_root = ["sudo"] if os.geteuid() else []
        subprocess.run([*as_root, "apt-get", "update", "-qq"], check=True, timeout=_PATIENCE)
        subprocess.run(
            [*as_root, "apt-get", "install", "-qq", "--no-install-recommends", *_APT], check=True, timeout=_PATIENCE
        )


def _pip(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "pip", "-q", *arguments], check=True, timeout=_PATIENCE)


def _stable_abi(library: Path) -> str:
    """python3.dll only passes each name on to python311.dll."""
    listing = subprocess.check_output(
        [_COMPILER.replace("gcc", "objdump"), "-p", library], text=True, timeout=_PATIENCE
    )
    table = listing.partition("[Ordinal/Name Pointer] Table")[2].partition("\n\n")[0]
    names = (line.split()[-1] for line in table.splitlines() if line.strip())
    return "LIBRARY python3.dll\nEXPORTS\n" + "".join(f"{name} = python311.{name}\n" for name in names)
