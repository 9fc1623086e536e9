#!/usr/bin/env python3
"""Set Reelplan up in `.venv` and run it, with nothing but Python 3.11 to 3.14.

python run.py [--host H] [--port P]    serve
python run.py test [pytest options]    ruff, import-linter, mypy and pytest; --cov adds coverage
python run.py test --quick             ruff and the quick tests, in under a minute
python run.py setup [extras]           only install; extras: test, postgres, celery
python run.py backup | restore | reset-password | worker    as the `reelplan` command
"""

# An old Python must get as far as being told that it is too old.
from __future__ import annotations

import os
import platform
import subprocess
import sys
import sysconfig
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# `test --quick` leaves out real servers and browsers, and the searches that must reach a value.
QUICK = ["--ignore", "tests/live", "--ignore", "tests/upgrade", "-m", "not slow"]
QUICK_EXAMPLES = "3"
# The pinned packages have wheels for these. Elsewhere pip would try to compile LLVM, and fail.
OLDEST_PYTHON, NEWEST_PYTHON = (3, 11), (3, 14)
PROCESSORS = {
    "Linux": ("x86_64", "aarch64"),
    "Darwin": ("arm64",),
    "Windows": ("AMD64", "ARM64"),
}
SUPPORTED = (
    "Reelplan needs 64-bit CPython 3.11 to 3.14, on Linux with glibc, Windows, "
    "or a Mac with Apple silicon."
)


def call(*command: str | Path) -> int:
    process = subprocess.Popen(command)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            # The child got the same Ctrl+C and is shutting down.
            continue


def must(advice: str, *command: str | Path) -> None:
    if call(*command):
        sys.exit(advice)


def unsupported() -> str | None:
    """What this Python is, if the packages cannot be installed for it."""
    system, processor = platform.system(), platform.machine()
    version = tuple(map(int, platform.python_version_tuple()[:2]))
    if platform.python_implementation() != "CPython":
        return platform.python_implementation()
    if not OLDEST_PYTHON <= version <= NEWEST_PYTHON:
        return f"Python {platform.python_version()}"
    if sys.maxsize < 2**32:
        return "a 32-bit Python"
    if (system, processor) == ("Darwin", "x86_64"):
        return "a Python for Intel Macs"
    if processor not in PROCESSORS.get(system, ()):
        return f"{system} on {processor}"
    if "musl" in (sysconfig.get_config_var("HOST_GNU_TYPE") or ""):
        return "Linux with musl"
    return None


def requirements(extras: Sequence[str]) -> set[str]:
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    optional = project["optional-dependencies"]
    for unknown in set(extras) - optional.keys():
        sys.exit(f"There is no extra {unknown!r}. Choose from: {', '.join(optional)}.")
    wanted = (ROOT / "requirements.txt").read_text("utf-8").split()
    return {*wanted, *(line for extra in extras for line in optional[extra])}


def install(extras: Sequence[str] = ()) -> Path:
    """Install what is missing. With nothing missing it needs no network."""
    record = VENV / "reelplan-installed.txt"
    is_new = not PYTHON.exists() or not any(PYTHON.parent.glob("pip*"))
    # A later Python can still start the .venv that an earlier one has made.
    if (is_new or sys.version_info < OLDEST_PYTHON) and (found := unsupported()):
        sys.exit(f"{SUPPORTED} This is {found}.")
    if is_new:
        print("Creating .venv", flush=True)
        advice = "Python could not create .venv. On Debian and Ubuntu, install python3-venv."
        must(advice, sys.executable, "-m", "venv", "--clear", VENV)
    installed = set(record.read_text("utf-8").split()) if record.exists() else set()
    if missing := requirements(extras) - installed:
        print(f"Installing {len(missing)} packages", flush=True)
        advice = "The installation failed. The first start needs access to a package index."
        must(advice, PYTHON, "-m", "pip", "install", "-q", "--disable-pip-version-check", *missing)
        replaced = {line.split("==")[0] for line in missing}
        kept = {line for line in installed if line.split("==")[0] not in replaced}
        record.write_text("\n".join(sorted(kept | missing)), "utf-8")
    return PYTHON


def test(options: list[str]) -> int:
    checks = [["ruff", "check", "."], ["ruff", "format", "--check", "."]]
    if "--quick" in options:
        os.environ.setdefault("TEST_EXAMPLES", QUICK_EXAMPLES)
        options = [*QUICK, *(option for option in options if option != "--quick")]
    else:
        checks += [["lint-imports"], ["mypy"]]
    # The solvers compile on the other core meanwhile.
    with subprocess.Popen([PYTHON, "-m", "planner", "compile"]):
        failed = any(call(PYTHON.with_name(tool), *rest) for tool, *rest in checks)
    # The long tests of a live server start first, so that no worker is left alone with them.
    workers = ["-n", "auto", "--maxprocesses", "4", "--dist", "loadfile", "--no-loadscope-reorder"]
    return int(failed) or call(PYTHON, "-m", "pytest", *workers, *options)


def main(arguments: list[str]) -> int:
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if not arguments or arguments[0].startswith("-"):
        arguments = ["serve", *arguments]
    command, *rest = arguments
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.getenv("PYTHONPATH")]))
    if command == "setup":
        return call(install(rest), "-m", "planner", "compile")
    if command == "test":
        install(["test"])
        os.chdir(ROOT)
        return test(rest)
    needed = {"postgres": "DATABASE_URL", "celery": "BROKER_URL"}
    python = install([extra for extra, variable in needed.items() if os.getenv(variable)])
    serve = [str(python), "-m", "planner", *arguments]
    if os.name != "nt":
        # Becoming the server lets a service manager's signals reach it.
        os.execv(python, serve)
    return call(*serve)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
