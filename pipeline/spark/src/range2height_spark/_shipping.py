"""Sends files from the driver to the executors."""

from __future__ import annotations

import functools
import hashlib
import re
import tempfile
import threading
from pathlib import Path

from pyspark import SparkContext

_lock = threading.Lock()
_shipped: set[tuple[str, str]] = set()


@functools.cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    """Holds the copies until Python exits, since an executor may join at any time."""
    return tempfile.TemporaryDirectory(prefix="range2height-spark-")


def ship(context: SparkContext, path: str) -> str:
    """Ship a file as it is now, and return its name for SparkFiles.get.

    Spark knows a file by its name alone and never takes a second version, so the name
    holds a digest of the content.
    """
    content = Path(path).read_bytes()
    plain_name = re.sub(r"[^A-Za-z0-9.]", "-", Path(path).name)[-100:]
    name = f"{hashlib.sha256(content).hexdigest()[:16]}-{plain_name}"
    with _lock:
        if (context.applicationId, name) not in _shipped:
            copy = Path(_folder().name, name)
            copy.write_bytes(content)
            copy.chmod(0o755)
            context.addFile(str(copy))
            _shipped.add((context.applicationId, name))
    return name
