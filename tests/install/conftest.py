"""New environments, outside the checkout, that the tests of installation share."""

import os
import shutil
import subprocess
import sys
import sysconfig
from dataclasses import dataclass
from pathlib import Path

import pytest
from covrel_core import __version__
from support import ROOT

# Nothing of the environment that runs the tests may leak into the new ones.
CLEAN = {
    name: value
    for name, value in os.environ.items()
    if not name.startswith(("PYTHON", "PYTEST", "GIT_", "COVREL_", "VIRTUAL_ENV"))
}


def call(*command, cwd, expect=0, **variables):
    done = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env={**CLEAN, "PYTHONUTF8": "1", "OPENBLAS_NUM_THREADS": "1", **variables},
        capture_output=True,
        encoding="utf-8",
        timeout=600,
        check=False,
    )
    assert done.returncode == expect, f"{command}\n{done.stdout}\n{done.stderr}"
    return done


@pytest.fixture(scope="session", name="call")
def call_fixture():
    return call


def uv(*arguments, **options):
    return call(sys.executable, "-m", "uv", *arguments, **options)


@dataclass(frozen=True)
class Environment:
    home: Path

    def program(self, name):
        return self.home / "env" / ("Scripts" if os.name == "nt" else "bin") / name

    def run(self, name, *arguments, **options):
        return call(self.program(name), *arguments, cwd=self.home, **options)

    def uv_pip(self, action, *arguments):
        uv("pip", action, "--python", self.home / "env", *arguments, cwd=self.home)


@pytest.fixture(scope="session")
def new_environment(tmp_path_factory):
    def make(*requirements):
        environment = Environment(tmp_path_factory.mktemp("user"))
        uv("venv", "--python", sys.executable, "env", cwd=environment.home)
        environment.uv_pip("install", *requirements)
        return environment

    return make


@pytest.fixture(scope="session")
def lent(tmp_path_factory):
    """Variables that lend a process this environment's libraries, but neither covrel nor pip.

    Unpacking and compiling them anew would take most of the time. The tests that borrow nothing
    show that each package declares what it needs.
    """
    folder = tmp_path_factory.mktemp("libraries")
    for path in Path(sysconfig.get_path("platlib")).iterdir():
        if "covrel" not in path.name and path.name.split("-")[0] != "pip":
            (folder / path.name).symlink_to(path)
    return {"PYTHONPATH": str(folder)}


@pytest.fixture(scope="session")
def repository(tmp_path_factory):
    """The work tree as it stands, committed to a repository of its own."""
    copy = tmp_path_factory.mktemp("repository")
    listed = call("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listed.stdout.split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.com"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--no-verify", "-m", "Copy"]):
        call("git", *author, *step, cwd=copy)
    return copy


@pytest.fixture(scope="session")
def wheels(repository, tmp_path_factory):
    """The folder of release wheels."""
    folder = tmp_path_factory.mktemp("wheels")
    arguments = ["build", "--all-packages", "--wheel", "--out-dir", folder]
    uv(*arguments, cwd=repository, COVREL_PIN=f"=={__version__}")
    return folder


@pytest.fixture(scope="session")
def released(new_environment, wheels):
    """covrel from its wheels, with pip and pytest, as a plugin's author has it."""
    own = [path for path in wheels.glob("*.whl") if "example" not in path.name]
    return new_environment(*own, "pip", "pytest")
