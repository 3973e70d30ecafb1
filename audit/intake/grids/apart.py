"""Runs a compiled reader in a process of its own, as a damaged file can crash it."""

from __future__ import annotations

import gzip
import io
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, TypeVar

from audit.errors import InputError

Outcome = TypeVar("Outcome")


def read_apart(
    reader: Callable[..., Outcome], file: Path | bytes, memory: int = 0, **options: Any
) -> Outcome:
    """`reader(stream, **options)`. Where the system allows, it gets only `memory` bytes."""
    command = [sys.executable, "-P", "-m", __name__, str(memory)]
    # Each thread reserves memory of its own.
    settings = {"PYTHONPATH": os.pathsep.join(sys.path), "POLARS_MAX_THREADS": "2"}
    task = pickle.dumps((reader, file, options))
    done = subprocess.run(command, input=task, capture_output=True, env=os.environ | settings)
    done.check_returncode()
    outcome: Outcome = pickle.loads(done.stdout)
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def _stream(file: Path | bytes) -> IO[bytes] | gzip.GzipFile:
    stream = io.BytesIO(file) if isinstance(file, bytes) else file.open("rb")
    is_gzip = stream.read(2) == b"\x1f\x8b"
    stream.seek(0)
    return gzip.GzipFile(fileobj=stream) if is_gzip else stream


def _serve(memory: int) -> None:
    if memory and sys.platform == "linux":
        import resource

        allowed = resource.getrlimit(resource.RLIMIT_DATA)[0]
        if allowed == resource.RLIM_INFINITY or allowed > memory:
            resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
    reader, file, options = pickle.load(sys.stdin.buffer)
    try:
        outcome = reader(_stream(file), **options)
    except InputError as error:
        outcome = error
    pickle.dump(outcome, sys.stdout.buffer)


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
