"""Setting up, with a lock of a few tiny wheels and the real venv, pip and uv."""

import os
import shutil
import signal
import subprocess
import sys
import time
import venv
import zipfile
from contextlib import nullcontext
from copy import deepcopy
from importlib.metadata import distribution
from pathlib import Path

import pytest
import uv

from tests.checkout import Checkout
from tests.oracles import ROOT
from tools import environment, isolation

WHERE = "from importlib.util import find_spec as f; print(f('mrbcm').origin, f('tests').origin)"
WHEELS = {
    "core": {"core.py": WHERE + "\ndef main(): pass", "tests/__init__.py": ""},
    "jupyterlab": {"jupyterlab.py": WHERE},
    "heavy": {"heavy.py": "", "heavier.py": ""},
}
SLOW_UV = """
import sys, time
if "install" in sys.argv and "--check" not in sys.argv:
    open("started", "w").close()
    time.sleep(600)
sys.exit(1)
"""
PROJECT = """
[project]
name = "mrbcm"
version = "0"
dependencies = ["core"]
optional-dependencies = { notebooks = ["jupyterlab"], bookings = [], test = ["heavy"] }
"""


def write_wheel(folder, name, version, files):
    info = f"{name}-{version}.dist-info"
    files = {
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{info}/entry_points.txt": f"[console_scripts]\n{name} = {name}:main\n",
        **files,
    }
    record = "".join(f"{getattr(path, 'filename', path)},,\n" for path in files)
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        for path, text in {**files, f"{info}/RECORD": f"{record}{info}/RECORD,,\n"}.items():
            wheel.writestr(path, text)


def repack(folder, name):
    """A wheel of an installed package, so that no index is needed."""
    package = distribution(name)
    files = {str(file): file.read_binary() for file in package.files if file.parts[0] == name}
    files = {path: content for path, content in files.items() if not path.endswith(".pyc")}
    if name == "uv":
        program = Path(uv.find_uv_bin())
        entry = zipfile.ZipInfo(f"uv-{package.version}.data/scripts/{program.name}")
        entry.external_attr = 0o100755 << 16
        files |= {
            entry: program.read_bytes(),
            f"uv-{package.version}.dist-info/entry_points.txt": "",
        }
    write_wheel(folder, name, package.version, files)
    return f"{name}=={package.version}\n"


def python_of(checkout):
    return environment.python_in(checkout.path / ".venv")


def packages_of(checkout):
    return next((checkout.path / ".venv").glob(environment.PACKAGES))


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """A checkout where two runs of `make lab` began at once, and what each of them said.

    Before that, it refused someone else's .venv, and that was renamed as it advised.
    """
    folder = tmp_path_factory.mktemp("install")
    checkout = Checkout(folder)
    for name, files in WHEELS.items():
        for version in ("1.0", "1.1"):
            write_wheel(folder, name, version, files)
    pins = [*(f"{name}==1.0\n" for name in WHEELS), repack(folder, "pip"), repack(folder, "uv")]
    (checkout.path / "requirements.lock").write_text("".join(pins))
    (checkout.path / "pyproject.toml").write_text(PROJECT)
    (folder / "pip.conf").write_text(
        "[global]\nuser = true\nrequire-hashes = true\nno-binary = :all:\n"
        f"[install]\ntarget = elsewhere\nno-index = true\nfind-links = {folder.as_uri()}\n"
    )
    checkout.env |= {"PIP_CONFIG_FILE": str(folder / "pip.conf"), "PIP_PREFIX": "elsewhere"}
    checkout.env |= {"UV_REQUIRE_HASHES": "1", "LC_ALL": "C"}
    (checkout.path / ".venv/theirs").mkdir(parents=True)
    assert "Rename it, say to old-venv" in checkout.make("lab", fails=True)
    (checkout.path / ".venv").rename(checkout.path / "old-venv")
    runs = [checkout.start("lab"), checkout.start("-j2", "lab")]
    said = [run.communicate(timeout=300)[0] for run in runs]
    assert [run.returncode for run in runs] == [0, 0], said
    return checkout, said


@pytest.fixture
def copy(first, tmp_path):
    """That checkout, copied with its .venv."""
    checkout = deepcopy(first[0])
    checkout.path = tmp_path.resolve() / "a cöpy"
    shutil.copytree(first[0].path, checkout.path, symlinks=True)
    return checkout


def test_a_target_installs_its_own_part_of_the_lock_from_the_users_index(first):
    installed = {path.stem for path in packages_of(first[0]).glob("*-1.?.dist-info")}
    assert installed == {"core-1.0", "jupyterlab-1.0"}
    assert not (first[0].path / "elsewhere").exists()


def test_two_runs_at_once_create_one_environment(first):
    assert "".join(first[1]).count("Creating") == 1


def test_uv_gets_the_settings_of_the_users_pip_and_no_password_in_its_words(tmp_path, monkeypatch):
    index = "https://me:secret@index.invalid/simple"
    venv.create(theirs := tmp_path / "theirs", symlinks=os.name != "nt")
    (theirs / ("pip.ini" if os.name == "nt" else "pip.conf")).write_text(  # `pip config --site`
        f"[install]\nindex-url = {index}\nfind-links = ~/wheels C:/absent\n"
    )
    (tmp_path / "wheels").mkdir()
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    for name in ("PIP_CONFIG_FILE", "PIP_INDEX_URL", "PIP_FIND_LINKS"):
        monkeypatch.delenv(name, raising=False)
    calls = []
    monkeypatch.setattr(environment, "call", lambda *given, **_: calls.append(given))
    pip = environment.pip_settings(Path(sys.executable), str(environment.python_in(theirs)))
    environment.fetch(Path(sys.executable), pip, "uv")
    ((command, env),) = calls
    assert env["UV_INDEX_URL"] == env["PIP_INDEX_URL"] == index and "secret" not in str(command)
    links = [word for word in map(str, command) if word.startswith("--find-links")]
    assert links == [f"--find-links={(tmp_path / 'wheels').as_uri()}"]


def test_a_copied_or_renamed_checkout_runs_its_own_code(copy):
    def said_by(*command):
        return subprocess.check_output(command, cwd=copy.path.parent, env=copy.env, text=True)

    for name in ("a cöpy", "renamed"):
        copy.path = copy.path.rename(copy.path.with_name(name))
        ours = str(copy.path / "mrbcm/__init__.py")
        assert said_by(python_of(copy), "-c", WHERE).startswith(ours)
        assert copy.make("lab").startswith(ours)
        if os.name != "nt":
            assert said_by(copy.path / ".venv/bin/core").startswith(ours)
            active = f'source "{copy.path}/.venv/bin/activate" && python -c "$0"'
            assert said_by("bash", "-c", active, WHERE).startswith(ours)


def test_a_stray_tests_package_does_not_shadow_ours(first, monkeypatch):
    checkout, said = first
    assert (packages_of(checkout) / "tests/__init__.py").exists()
    ours = str(checkout.path.resolve() / "tests/__init__.py")
    assert said[0].strip().endswith(ours)
    monkeypatch.chdir(checkout.path)
    with isolation.isolated() as env:  # from another folder, as a kernel is
        command = [python_of(checkout), "-c", WHERE]
        assert ours in subprocess.check_output(command, cwd="notebooks", env=env, text=True)


def test_an_install_that_was_killed_is_finished_by_the_next_run(copy):
    copy.env["UV_CACHE_DIR"] = str(copy.path / "README.md/uv")  # nor can uv write in its cache
    copy.make("setup")
    lost = [packages_of(copy) / name for name in ("heavier.py", "heavy-1.0.dist-info/INSTALLER")]
    for file in lost:
        file.unlink()
    copy.make("setup")
    assert all(file.exists() for file in lost) and copy.make("setup") == ""


@pytest.mark.parametrize("maker", ["uv venv --quiet --no-project", "venv --without-pip", None])
def test_someone_elses_venv_is_named_and_left(tmp_path, monkeypatch, maker):
    monkeypatch.chdir(tmp_path)
    folder = Path(".venv")
    if maker:
        env = isolation.unsteered() | {"UV_NO_CACHE": "1"}
        subprocess.check_call([sys.executable, "-m", *maker.split(), folder], env=env)
    else:  # its Python is gone
        folder.mkdir()
    (folder / "mine.txt").write_text("mine")
    before = sorted(folder.rglob("*"))
    with pytest.raises(ValueError, match=r"^\.venv was made by something else"):
        environment.ready("", "")
    assert sorted(folder.rglob("*")) == before


def test_the_venv_of_an_earlier_release_is_made_anew(copy, first, monkeypatch):
    (copy.path / ".venv" / environment.MARK).rename(copy.path / ".venv/place")
    monkeypatch.chdir(copy.path)
    monkeypatch.setenv("UV_CACHE_DIR", copy.env["UV_CACHE_DIR"])
    # This Python has uv already, so it can stand in for the one that is made to fetch it.
    pip = dict.fromkeys(environment.SOURCES) | {"no_index": True, "timeout": 15}
    pip["find_links"] = [str(first[0].path.parent)]
    monkeypatch.setattr(environment, "installer", lambda base: nullcontext((Path(base), pip)))
    environment.ready("", "notebooks")
    assert not Path(".venv/place").exists() and copy.make("lab").startswith(str(copy.path))


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals")
def test_ctrl_c_during_the_set_up_is_one_line(copy):
    shutil.rmtree(packages_of(copy) / "core-1.0.dist-info")
    (packages_of(copy) / "uv/__main__.py").write_text(SLOW_UV)
    process = copy.start("lab")
    while process.poll() is None and not (copy.path / "started").exists():
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGINT)
    said = process.communicate(timeout=60)[0]
    assert process.returncode and "type the command again" in said and "Traceback" not in said


def test_nothing_is_built_from_source(copy, tmp_path):
    (source := tmp_path / "source/core-2.0").mkdir(parents=True)
    (source / "setup.py").write_text(f"open({str(tmp_path / 'built')!r}, 'w')")
    shutil.make_archive(tmp_path / "core-2.0", "gztar", source.parent)
    copy.env["PIP_FIND_LINKS"] = tmp_path.as_uri()
    (copy.path / "requirements.lock").write_text("core==2.0\n")
    assert "no usable wheels" in " ".join(copy.make("lab", fails=True).split())
    assert not (tmp_path / "built").exists()


def test_an_active_environment_is_used_if_it_holds_the_locked_versions(checkout):
    checkout.instead_of_tools("import sys; print(sys.prefix)")
    assert Path(checkout.make("book").strip()) == Path(sys.prefix)
    assert not (checkout.path / ".venv").exists()


@pytest.mark.parametrize(("minor", "warns"), [(15, False), (16, True)])
def test_a_newer_python_gets_a_warning_and_a_try(minor, warns, monkeypatch, capsys):
    monkeypatch.setattr(environment, "version", lambda _: (3, minor))
    monkeypatch.setattr(environment, "holds", lambda *_: True)
    monkeypatch.setattr(environment, "VENV", Path("not there"))
    assert environment.ready("", "") == sys.executable
    assert (f"trying 3.{minor}" in capsys.readouterr().out) == warns


@pytest.mark.skipif(os.name == "nt", reason="the stand-ins for Python are shell scripts")
@pytest.mark.parametrize("new_enough", [False, True])
def test_an_old_python_hands_over_to_a_newer_venv_and_never_to_itself(tmp_path, new_enough):
    shutil.copy(ROOT / "make.py", tmp_path)
    (tmp_path / ".venv/bin").mkdir(parents=True)
    # It answers the question about its version, or else says that it has taken over.
    script = f'#!/bin/sh\n[ "$2" = -c ] && exit {int(not new_enough)}\necho took over "$4"\n'
    (tmp_path / ".venv/bin/python").write_text(script)
    (tmp_path / ".venv/bin/python").chmod(0o755)
    old = (
        "import runpy, sys; sys.version_info = (3, 9); runpy.run_path('make.py', None, '__main__')"
    )
    command = [sys.executable, "-c", old, "lab"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "took over lab\n" * new_enough
    assert ("needs Python 3.11" in done.stderr) == (done.returncode == 1) == (not new_enough)
