"""Writing a file whole or not at all."""

import os
import uuid
from pathlib import Path

from .._kernel.errors import InputError


def write_file(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write `content` to `path`. On any failure or interrupt, what was there stays."""
    target = Path(path).resolve()
    draft = target.with_name(f".covrel-{uuid.uuid4().hex}.tmp")
    if target.exists() and not target.is_file():
        raise InputError(f"Cannot write {path}: it is not a regular file. Give a file name.")
    try:
        with draft.open("xb") as stream:
            stream.write(content.encode() if isinstance(content, str) else content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another path.") from None
    finally:
        if draft.exists():
            draft.unlink()
