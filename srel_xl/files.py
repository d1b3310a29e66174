"""Writing a file so that it is either whole or untouched."""

import os
import secrets
import shutil
from pathlib import Path


def write_atomically(path: Path, data: bytes) -> None:
    """Replace or create `path`, keeping its permissions. On `OSError` nothing has changed."""
    path = Path(os.path.realpath(path))  # write through a link instead of replacing the link
    if path.exists():
        # A rename would replace a read-only file without complaint.
        path.open("r+b").close()
    temporary = path.with_name(f".srel-{secrets.token_hex(6)}.tmp")
    try:
        with temporary.open("xb") as file:
            if path.exists():
                shutil.copymode(path, temporary)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    except BaseException:
        temporary.unlink(missing_ok=True)
        raise
