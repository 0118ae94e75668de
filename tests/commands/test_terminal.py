"""The command as a process: its encoding, its imports, Ctrl-C and progress."""

import contextlib
import os
import pty
import signal
import subprocess
import sys
import termios

import pytest


def python(*arguments, **variables):
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        env={**os.environ, **variables},
        capture_output=True,
        timeout=100,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def test_piped_output_is_utf_8_under_any_code_page():
    words = ["-m", "covrel_core", "simulate", "gm", "--parameters", "omega=50,b=0.1,beta_検査=0.1"]
    assert "検査" in python(*words, PYTHONIOENCODING="cp1252").stdout.decode().splitlines()[0]


def test_help_imports_nothing_heavy():
    lines = python("-X", "importtime", "-m", "covrel_core", "fit", "--help").stderr.decode()
    loaded = {line.rpartition("|")[2].strip().split(".")[0] for line in lines.splitlines()}
    heavy = {"pandas", "scipy", "matplotlib", "distributed", "shiny", "reportlab", "babel", "tqdm"}
    assert "numpy" in loaded and not loaded & heavy


@pytest.mark.parametrize("start", ["script", "module", "library"])
def test_ctrl_c_during_the_imports_is_quiet_in_the_command_alone(tmp_path, start):
    (tmp_path / "numpy.py").write_text("import signal; signal.raise_signal(signal.SIGINT)")
    (tmp_path / "covrel").write_text("from covrel_core.cli import main; main()")
    words = {
        "script": [tmp_path / "covrel", "--help"],
        "module": ["-m", "covrel_core", "fit", "--help"],
        "library": ["-c", "import covrel_core"],
    }
    done = python(*words[start], PYTHONPATH=str(tmp_path))
    if start == "library":
        assert b"KeyboardInterrupt" in done.stderr
    else:
        assert (done.returncode, done.stderr.strip()) == (1, b"Aborted!")


AS_THE_POOL_STARTS = """
import os, signal
from covrel_core.cli import main

def press():
    signal.raise_signal(signal.SIGINT)

os.register_at_fork(after_in_parent=press, after_in_child=press)
main(["fit", "example:weekly", "--hazards", "gm,nb2", "--jobs", "2"])
"""


def test_ctrl_c_as_the_pool_starts_is_obeyed():
    done = python("-c", AS_THE_POOL_STARTS)
    assert (done.returncode, done.stdout, done.stderr.strip()) == (1, b"", b"Aborted!")


# Each stretch lasts until the test has seen its progress.
SLOW = """
import sys, covrel_core as cr
from covrel_core import cli

@cli.data_command("slow")
def slow(job):
    sys.stdin.readline()
    job.progress(1, 4)
    sys.stdin.readline()
    cli.note("Said meanwhile.")

cr.register(slow)
cli.main(["slow", "example:weekly"])
"""


def test_a_terminal_shows_progress_even_where_none_is_reported():
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    shown = b""
    with subprocess.Popen(
        [sys.executable, "-c", "import signal; signal.alarm(60)" + SLOW],
        stdin=subprocess.PIPE,
        stderr=terminal,
        bufsize=0,
    ) as command:
        os.close(terminal)
        for awaited in (b"Working", b"1/4"):
            while awaited not in shown:
                shown += os.read(screen, 1000)
            command.stdin.write(b"\n")
        with contextlib.suppress(OSError):  # the terminal closes with the command
            while more := os.read(screen, 1000):
                shown += more
    os.close(screen)
    left = [line.rstrip(b"\r").split(b"\r")[-1].strip() for line in shown.split(b"\n")]
    assert command.returncode == 0 and left[-2:] == [b"Said meanwhile.", b""]
