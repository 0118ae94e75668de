"""Runs every Python and console example of the docs, page by page, in an empty folder."""

import re
import shlex
import sys
import textwrap
from pathlib import Path
from types import ModuleType

import covrel_core as cr
import pytest
from support import ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^([ \t]*)(`{3,})(\w*)[^\n]*\n(.*?)^\1\2[ \t]*$", re.MULTILINE | re.DOTALL)


def run_page(page, namespace):
    """Run the examples in order, and return how many there were."""
    text, count = page.read_text(encoding="utf-8"), 0
    for block in FENCE.finditer(text):
        language, code = block[3], textwrap.dedent(block[4])
        line = text.count("\n", 0, block.start(4))
        if language == "python":  # the padding makes a traceback show the page's own lines
            exec(compile("\n" * line + code, str(page), "exec"), namespace)
        elif language == "console":
            run_console(code, f"{page.name}, line {line}")
        count += language in ("python", "console")
    return count


def run_console(code, place):
    commands = re.findall(r"^\$ (.*)", code.replace("\\\n", " "), re.MULTILINE)
    assert commands, f"{place}: a console block needs a line that starts with `$ covrel`"
    for command in commands:
        words, target, piped = shlex.split(command, comments=True), None, None
        if words[-2:-1] == [">"]:
            *words, _, target = words
        for stage in " ".join(map(quoted, words)).split(" | "):
            program, *arguments = shlex.split(stage)
            runnable = program == "covrel" and arguments[:1] != ["serve"]
            assert runnable, f"{place}: `{command}` cannot be run here. Put it in an sh block"
            result = run(*arguments, stdin=piped)
            assert result.exit_code == 0, f"{place}: {command}\n{result.output}"
            piped = result.stdout
        if target:
            Path(target).write_text(piped, encoding="utf-8")


def quoted(word):
    return word if word == "|" else shlex.quote(word)


@pytest.fixture
def namespace(tmp_path, monkeypatch):
    """That of a new script in an empty folder. What it registers is removed afterwards."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    script = ModuleType("__main__")
    monkeypatch.setitem(sys.modules, "__main__", script)
    before = {plugin.name for plugin in cr.plugins()}
    yield vars(script)
    for name in {plugin.name for plugin in cr.plugins()} - before:
        cr.unregister(name)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, namespace):
    marked = re.findall(r"^\s*```(?:python|console)\b", page.read_text("utf-8"), re.MULTILINE)
    assert run_page(page, namespace) == len(marked)


@pytest.mark.parametrize(
    ("block", "complaint"),
    [
        ("python\nassert 1 == 2, 'wrong'", "wrong"),
        ("console\n$ covrel fit example:nothing", "Unknown example"),
        ("console\n$ pip install covrel", "sh block"),
        ("console\ncovrel fit example:weekly", "starts with"),
    ],
)
def test_a_broken_example_fails(tmp_path, namespace, block, complaint):
    page = tmp_path / "page.md"
    page.write_text(f"Text.\n\n```{block}\n```\n")
    with pytest.raises(AssertionError, match=complaint):
        run_page(page, namespace)


def test_the_readme_shows_real_output():
    command, *shown = next(
        block[4] for block in FENCE.finditer(PAGES[0].read_text("utf-8")) if block[3] == "console"
    ).splitlines()
    assert run(*command.split()[2:]).stdout.splitlines() == shown


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = FENCE.sub("", page.read_text("utf-8"))
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
            assert anchor in slugs, f"{path}#{anchor}"
