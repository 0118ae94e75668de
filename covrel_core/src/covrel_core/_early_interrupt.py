"""While the `covrel` command is still importing, Ctrl-C ends it at once and with no traceback.

This is the package's first import, since no code of the command runs before the package's own.
So it is also where the command, and never a program that imports covrel, tunes its memory.
"""

import atexit
import gc
import os
import signal
import sys


def _abort(*_: object) -> None:
    os.write(2, b"\nAborted!\n")
    os._exit(1)


def hand_back() -> None:
    """From here on Ctrl-C raises KeyboardInterrupt, so that work can be cleaned up."""
    if signal.getsignal(signal.SIGINT) is _abort:
        signal.signal(signal.SIGINT, signal.default_int_handler)


# With -m, argv[0] is "-m" until the module is found, and the module stands before its arguments.
_program = sys.orig_argv[-len(sys.argv)] if sys.argv[:1] == ["-m"] else "".join(sys.argv[:1])
_is_command = os.path.basename(_program) in ("covrel", "covrel.exe", "covrel_core")
if _is_command and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, _abort)
if _is_command:  # looking for garbage among the imports, and again at exit, would take a sixth
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    bytes(16_000_000)  # once it has freed such a block, glibc reuses the memory of large arrays
