"""Finding a Python that holds the locked packages, or installing them in .venv with uv."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tools import locks
from tools.isolation import CACHE, call, can_write_in, unsteered, writable

OLDEST, NEWEST = (3, 11), (3, 15)  # the Pythons that have been tested
VENV, LOCK = Path(".venv"), "requirements.lock"
MARK = "made-by-mrbcm"  # a file in each environment of ours; it is empty until that is usable
PACKAGES = "Lib/site-packages" if os.name == "nt" else "lib/*/site-packages"
LOCKED = ("--constraint", LOCK, "--only-binary", ":all:")  # nothing is built from source
UV_INSTALL = ("uv", "pip", "install", "--no-config")

Settings = dict[str, Any]  # pip's options, by the names that it has for them inside
# `pip config list` does not say which of several files has the last word, so ask pip's own parser.
# It finds the file of `pip config --site` by sys.prefix: in .venv, or else with the user's Python.
PIP_SETTINGS = """
import json, pathlib, sys
if not any(pathlib.Path(sys.prefix, name).exists() for name in ("pip.conf", "pip.ini")):
    sys.prefix = sys.argv[1]
from pip._internal.commands import create_command
print(json.dumps(vars(create_command("install").parse_args([])[0]), default=str))
"""
# These go by variable, pip's and then uv's: an address may hold a password, which `ps` would show.
SOURCES = {
    "index_url": ("PIP_INDEX_URL", "UV_INDEX_URL"),
    "extra_index_urls": ("PIP_EXTRA_INDEX_URL", "UV_EXTRA_INDEX_URL"),
    "trusted_hosts": ("PIP_TRUSTED_HOST", "UV_INSECURE_HOST"),
    "cert": ("PIP_CERT", "SSL_CERT_FILE"),
    "client_cert": ("PIP_CLIENT_CERT", "SSL_CLIENT_CERT"),
    "proxy": ("HTTP_PROXY", "HTTPS_PROXY"),
}


def said_by(python: str | Path, *arguments: str) -> str | None:
    """What a Python prints, or None if it does not start or ends in an error."""
    try:
        command = [python, f"-Xutf8={sys.flags.utf8_mode}", *arguments]  # to read paths as we do
        done = subprocess.run(command, env=unsteered(), capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    return done.stdout.decode(errors="replace")


def version(python: str | Path) -> tuple[int, ...]:
    """Major and minor, or nothing if it does not start."""
    said = said_by(python, "-IS", "-c", "import sys; print(*sys.version_info[:2])")
    return tuple(map(int, (said or "").split()))


def python_in(folder: Path) -> Path:
    """Where a virtual environment keeps its interpreter."""
    return folder.absolute() / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def wanted(extras: str) -> list[str]:
    """uv's words for the package's dependencies and some of its extras, or "all" of them."""
    some = ["--all-extras"] if extras == "all" else [f"--extra={name}" for name in extras.split()]
    return ["--requirement", "pyproject.toml", *some, *LOCKED]


def holds(python: str | Path, extras: str) -> bool:
    """Whether a Python has uv, and uv finds the locked versions in it."""
    check = (*UV_INSTALL, "--check", "--offline", "--no-cache", "--python", str(python))
    return said_by(python, "-m", *check, *wanted(extras)) is not None


def half_installed() -> list[Path]:
    """The packages that an install left when it was killed: uv writes INSTALLER after the rest."""
    return [p for p in VENV.glob(f"{PACKAGES}/*.dist-info") if not (p / "INSTALLER").exists()]


def ready(asked: str, extras: str, setup: bool = False) -> str | Path:
    """An interpreter with some extras: the user's own, such as conda's, or else that of .venv."""
    base, ours = asked or sys.executable, python_in(VENV)
    if (number := version(base)) < OLDEST:
        raise ValueError(f"PYTHON={asked} does not start Python 3.11 or later")
    if number > NEWEST:  # it may well work
        print(f"warning: mrbcm is tested up to Python 3.{NEWEST[1]}; trying 3.{number[1]}")

    def usable() -> bool:
        is_made = (VENV / MARK).exists() and (VENV / MARK).stat().st_size > 0
        return is_made and (version(ours) == number if asked else bool(version(ours)))

    if not half_installed():
        if not setup and holds(base, extras):
            return base
        if usable() and holds(ours, extras):
            return ours
    print(f"Installing the locked packages in {VENV}; this is done only once.")
    with locks.installing():
        pip = pip_settings(ours, base) if usable() else create(VENV, base)
        for package in half_installed():
            shutil.rmtree(package)
        # Someone who waits for a result should not wait for code to be compiled that never runs.
        compiled = ["--compile-bytecode"] * setup
        fetch(ours, pip, *UV_INSTALL, "--python", ours, *wanted(extras), *compiled)
    return ours


def create(folder: Path, base: str) -> Settings:
    """Make an environment with pip and uv, and return the settings with which to fill it.

    It still works when the project is moved or copied.
    """
    marks = (MARK, "place", ".ready")  # the last two are those of earlier releases
    if any(folder.glob("*")) and not any((folder / mark).exists() for mark in marks):
        raise ValueError(
            f"{folder} was made by something else, so it is left as it is. "
            "Rename it, say to old-venv, and type your command again"
        )
    print(f"Creating {folder} with Python 3.{version(base)[1]}.")
    with installer(base) as (helper, pip):
        shutil.rmtree(folder.resolve(), ignore_errors=True)
        folder.resolve().mkdir(exist_ok=True)
        (folder / MARK).touch()
        movable = ("--relocatable", "--allow-existing", "--no-project", "--python", helper)
        fetch(helper, pip, "uv", "venv", "--no-config", *movable, folder)
        fetch(helper, pip, *UV_INSTALL, "--python", python_in(folder), *LOCKED, "pip", "uv")
    # The way to the package is relative, so that a copy never runs the original's code.
    packages = next(folder.resolve().glob(PACKAGES))
    (packages / "mrbcm.pth").write_bytes(os.fsencode(os.path.relpath(Path.cwd(), packages)))
    (folder / MARK).write_text("make.py made this folder, and may make it anew.\n")
    return pip


@contextmanager
def installer(base: str) -> Iterator[tuple[Path, Settings]]:
    """A Python with pip and uv, for as long as it is needed, and the user's settings for pip."""
    with tempfile.TemporaryDirectory(dir=writable(CACHE)) as folder:
        helper, venv = python_in(Path(folder)), [base, "-I", "-m", "venv", folder]
        call([*venv, "--without-pip", "--system-site-packages"], unsteered(), installs=True)
        if said_by(helper, "-c", "import pip") is None:  # a pip of its own takes seconds
            call(venv, unsteered(), installs=True)
        pip = pip_settings(helper, base)
        fetch(helper, pip, "pip", "install", "--ignore-installed", *LOCKED, "uv")
        yield helper, pip


def pip_settings(python: Path, base: str) -> Settings:
    """The options that `pip install` would have for the user, whose own Python is `base`."""
    prefix = said_by(base, "-I", "-c", "import json, sys; print(json.dumps(sys.prefix))") or '""'
    if not (settings := said_by(python, "-c", PIP_SETTINGS, json.loads(prefix))):
        raise ValueError("pip's settings cannot be read; `python -m pip config list` says why")
    return json.loads(settings)


def links(places: list[str]) -> Iterator[str]:
    """pip's find-links for uv, which expands no ~ and stops at a folder that is missing."""
    for place in places:
        if place.startswith(("http:", "https:", "file:")):
            yield place
        elif (folder := Path(os.path.expanduser(place))).exists():  # noqa: PTH111 (Path's can raise)
            yield folder.absolute().as_uri()


def fetch(python: Path, pip: Settings, *command: str | Path) -> None:
    """Run pip or uv. Of the user's pip settings, they get only where packages come from."""
    options = ["--quiet", *["--no-index"] * pip["no_index"]]
    options += [f"--find-links={place}" for place in links(pip["find_links"])]
    options += ["--keyring-provider=subprocess"] * (pip.get("keyring_provider") == "subprocess")
    env = {name: value for name, value in unsteered().items() if not name.startswith("PIP_")}
    env |= {"PIP_CONFIG_FILE": os.devnull, "PIP_DISABLE_PIP_VERSION_CHECK": "1"}
    env |= {"UV_SYSTEM_CERTS": "1", "UV_HTTP_TIMEOUT": f"{pip['timeout']:.0f}"}
    env["UV_INDEX_STRATEGY"] = "unsafe-best-match"  # pip's rule: look in every index that is named
    for setting, names in SOURCES.items():
        if value := pip[setting]:
            env |= dict.fromkeys(names, " ".join(value) if isinstance(value, list) else value)
    cache = command[0] == "uv" and said_by(python, "-m", "uv", "cache", "dir", "--no-config")
    if cache and not can_write_in(Path(cache.strip())):  # pip does without, where uv would stop
        env["UV_NO_CACHE"] = "1"
    call([python, "-m", *command, *options], env, installs=True)
