"""The data folder, and the record of the launch that is using it."""

import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path

import click

from config import paths
from config.launcher.console import LaunchError


@dataclass(frozen=True)
class Record:
    command: str
    pid: int
    runtime: str
    # How to reach the embedded servers; None until they answer. Never holds a password.
    environment: dict[str, str] | None = None


class DataFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.logs = path / "logs"
        self.postgres = path / "postgres"
        self._state = path / "launcher"
        self.owner_lock = self._state / "owner.lock"
        self.borrowers_lock = self._state / "borrowers.lock"
        self._record = self._state / "record.json"

    def prepare(self) -> None:
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._state.mkdir(mode=0o700, exist_ok=True)
            # Root could carry on, but would leave files that the owner can no longer open.
            if (owner := self._state.stat().st_uid) != os.geteuid():
                raise LaunchError(
                    f"The data in {self.path} belongs to the user with id {owner}. "
                    "Run cfpnet as that user, or choose another folder with --data-dir."
                )
            self.logs.mkdir(mode=0o700, exist_ok=True)
            self.owner_lock.touch()
            self.borrowers_lock.touch()
        except OSError as error:
            raise LaunchError(
                f"Cannot keep data in {self.path}: {error.strerror}. Choose another folder with --data-dir."
            ) from None

    def read_record(self) -> Record | None:
        try:
            return Record(**json.loads(self._record.read_bytes()))
        except (FileNotFoundError, ValueError):  # a power cut can leave it empty
            return None

    def write_record(self, record: Record) -> None:
        draft = self._record.with_suffix(".new")
        draft.write_text(json.dumps(asdict(record)), encoding="ascii")
        draft.replace(self._record)

    def remove_record(self) -> None:
        self._record.unlink(missing_ok=True)


def _chosen_folder(context: click.Context, option: click.Parameter, path: Path | None) -> DataFolder:
    return DataFolder(path.expanduser().resolve() if path else paths.data_dir())


data_dir_option = click.option(
    "--data-dir",
    "folder",
    type=click.Path(path_type=Path, readable=False),
    callback=_chosen_folder,
    help="Where the data is kept.  [default: CFPNET_DATA_DIR, else your user's data folder]",
)
