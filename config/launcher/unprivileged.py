"""The account that runs PostgreSQL when cfpnet runs as root, which PostgreSQL refuses."""

import os
import pwd
import shutil
from dataclasses import dataclass
from pathlib import Path

from config.launcher.console import LaunchError


@dataclass(frozen=True)
class Account:
    uid: int
    gid: int

    def take_over(self, folder: Path) -> None:
        """Becomes the owner of a folder of ours, for instance one that root has restored from a copy."""
        if folder.stat().st_uid == self.uid:
            return
        try:
            # The folder itself comes last, so that an interrupted hand-over is taken up again.
            for path in [*folder.rglob("*"), folder]:
                os.lchown(path, self.uid, self.gid)
        except OSError as error:
            raise LaunchError(
                f"PostgreSQL refuses to run as root, and {folder} cannot be given to the user 'nobody': "
                f"{error.strerror}. Run cfpnet as an ordinary user, or set DATABASE_URL."
            ) from None


def account_if_root() -> Account | None:
    if os.geteuid() != 0:
        return None
    try:
        nobody = pwd.getpwnam("nobody")
    except KeyError:
        raise LaunchError(
            "PostgreSQL refuses to run as root, and this system has no user 'nobody' to run it. "
            "Run cfpnet as an ordinary user, or set DATABASE_URL."
        ) from None
    return Account(nobody.pw_uid, nobody.pw_gid)


def copy_for_everyone(source: Path, target: Path, *, leaving_out: tuple[str, ...] = ()) -> None:
    """Copies a folder of programs so that anyone may run them, whatever umask they were installed with."""
    shutil.copytree(
        source, target, ignore=shutil.ignore_patterns(*leaving_out), copy_function=shutil.copyfile
    )
    for path in [target, *target.rglob("*")]:
        path.chmod(0o755)
