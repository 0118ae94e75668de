"""The very commands of docs/install.md, with the pip that this Python's venv ships."""

import json
import os
import re
import shlex
import shutil
import sys

import pytest
from support import ROOT

pytestmark = pytest.mark.install

PAGE = (ROOT / "docs/install.md").read_text(encoding="utf-8")
BLOCKS = dict(re.findall(r'^```\w+ title="(.*?)"\n(.*?)^```', PAGE, re.MULTILINE | re.DOTALL))
BASE = ["covrel_core", "covrel_hazards_builtin", "covrel_gof_builtin", "covrel_opt_builtin"]


@pytest.fixture(scope="module")
def follow(call):
    def run(title, folder, address="", **variables):
        programs = {"python3": [sys.executable], "uv": [sys.executable, "-m", "uv"]}
        programs["python"] = [folder / ".venv/bin/python"]
        for line in BLOCKS[title].replace("ADDRESS", address).splitlines():
            program, *words = shlex.split(line)
            # Compiling scipy and pandas would take most of the time.
            call(
                *programs.get(program, [program]), *words, cwd=folder, PIP_COMPILE="0", **variables
            )

    return run


@pytest.fixture
def clone(repository, tmp_path):
    return shutil.copytree(repository, tmp_path / "clone")


def assert_whole(call, programs, folder):
    """Every plugin of the root package is there and sound, and so is what the app needs."""
    listed = json.loads(call(programs / "covrel", "plugins", "--format", "json", cwd=folder).stdout)
    members = [*ROOT.glob("covrel_*_builtin"), *ROOT.glob("plugins/covrel_*")]
    assert {(x["name"], x["version"], *x["faults"]) for x in listed["plugins"]} == {
        (path.name, listed["version"]) for path in members if "example" not in path.name
    }
    call(programs / "python", "-c", "import shiny", cwd=folder)


def test_pip_from_a_clone_and_then_from_its_address(call, follow, clone):
    follow("Linux and macOS", clone)
    assert_whole(call, programs := clone / ".venv/bin", clone)
    own = [path.name.split("-")[0] for path in clone.glob(".venv/lib/*/*/covrel*.dist-info")]
    call(programs / "python", "-m", "pip", "uninstall", "--yes", "shiny", *own, cwd=clone)
    assert not os.path.exists(programs / "covrel")
    # Isolated builds were tried above, and take most of the time. To pip, this 0 turns them off.
    call(programs / "python", "-m", "pip", "install", "hatchling", cwd=clone)
    follow("From an address", clone, f"file://localhost{clone}", PIP_NO_BUILD_ISOLATION="0")
    assert_whole(call, programs, clone)


def test_the_windows_commands_are_the_same_ones():
    translated = BLOCKS["Linux and macOS"].replace(".venv/bin/", ".venv\\Scripts\\")
    assert BLOCKS["Windows"] == translated.replace("python3 ", "py ")


def test_uv_as_a_tool(call, follow, clone, tmp_path):
    places = {"UV_TOOL_DIR": str(tmp_path / "tools"), "UV_TOOL_BIN_DIR": str(tmp_path / "bin")}
    follow("uv, on any system", clone, UV_PYTHON=sys.executable, **places)
    assert (tmp_path / "bin/covrel").exists()
    assert_whole(call, tmp_path / "tools/covrel/bin", tmp_path)


def test_the_four_base_packages_alone_fit_allocate_and_release(call, follow, clone):
    call(sys.executable, "-m", "venv", ".venv", cwd=clone)
    follow("The base packages", clone)

    def covrel(*words):
        command = [clone / ".venv/bin/python", "-m", "covrel_core", *words, "--format", "json"]
        return json.loads(call(*command, cwd=clone).stdout)

    data = ["example:weekly", "--hazards", "nb2,gm"]
    assert {x["name"] for x in covrel("plugins")["plugins"]} == set(BASE[1:])
    assert covrel("fit", *data)["fits"][0]["llf"] == pytest.approx(-49.81, abs=0.01)
    assert covrel("allocate", *data, "--budget", "20")["expected"] > 0
    assert covrel("release", *data, "--intensity", "0.1")["time"] > 24
