"""ESLint on the game's and the site's scripts. It is installed in the checkout's cache."""

import os
import shutil
import subprocess
from pathlib import Path

from tools.isolation import CACHE, writable

SCRIPTS, SETTINGS = ("tools/game/js", "docs/book.js"), Path("tools/game/lint")
HOME = CACHE / "eslint"
LOCK = "package-lock.json"


def install(npm: str) -> None:
    """Install the locked packages, unless the last install was of the same lock."""
    lock, done = (SETTINGS / LOCK).read_bytes(), writable(HOME) / "node_modules/.installed"
    shutil.copytree(SETTINGS, HOME, dirs_exist_ok=True, copy_function=shutil.copyfile)
    if done.exists() and done.read_bytes() == lock:
        return
    options = ["--include=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"]
    if subprocess.run([npm, "ci", *options], cwd=HOME).returncode:
        raise ValueError("npm could not install ESLint; its reason is above")
    done.write_bytes(lock)


def main() -> None:
    """Lint the scripts. With no Node.js they are skipped, except under CI."""
    node, npm = shutil.which("node"), shutil.which("npm")
    if not node or not npm:
        if os.environ.get("CI"):
            raise ValueError("ESLint needs Node.js and npm, and under CI it is not skipped")
        print("Skipped ESLint, since Node.js or npm is not installed.")
        return
    install(npm)
    program, config = HOME / "node_modules/eslint/bin/eslint.js", HOME / "eslint.config.mjs"
    if subprocess.run([node, program, "--config", config, *SCRIPTS]).returncode:
        raise ValueError("ESLint found the problems above")
