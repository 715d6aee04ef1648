"""File locks, which the kernel releases however their holder ends, so none is ever stale."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def locked(path: Path, *, shared: bool = False, wait: bool = False) -> Iterator[bool]:
    """Locks an existing file or folder, and yields whether that succeeded."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        yield _acquire(descriptor, shared=shared, wait=wait)
    finally:
        os.close(descriptor)


def is_held(path: Path) -> bool:
    """Whether someone holds the exclusive lock."""
    try:
        with locked(path, shared=True) as acquired:
            return not acquired
    except (FileNotFoundError, PermissionError):
        return False


def _acquire(descriptor: int, *, shared: bool, wait: bool) -> bool:
    try:
        fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | (0 if wait else fcntl.LOCK_NB))
    except BlockingIOError:
        return False
    return True
