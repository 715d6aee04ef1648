"""Creates .venv and installs into it whatever has changed. Run by scripts/setup, on any Python >= 3.11."""

import argparse
import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
import venv
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"

NO_INSTALLER = """\
This Python has no pip, which is needed to install cfpnet's dependencies.
On Debian or Ubuntu run: sudo apt-get install python{}.{}-venv
Elsewhere install pip or uv. Then run this command again.""".format(*sys.version_info)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/setup")
    parser.add_argument("--dev", action="store_true", help="also install the development tools")
    options = parser.parse_args()
    with Path(__file__).open() as this_script:
        fcntl.flock(this_script, fcntl.LOCK_EX)  # a second set-up waits for the first
        if not succeeds(PYTHON, "-c", "import sys; sys.exit(sys.version_info < (3, 11))"):
            venv.create(VENV, clear=True, symlinks=True)
        install_dependencies(dev=options.dev)
        install_project()


def install_dependencies(*, dev: bool) -> None:
    run_lock, dev_lock = ROOT / "requirements" / "run.txt", ROOT / "requirements" / "dev.txt"
    lock_file, stamp = dev_lock if dev else run_lock, VENV / "installed-dependencies"
    # The development lock includes the other.
    if recorded(stamp) not in (fingerprint([lock_file]), fingerprint([dev_lock])):
        print("Installing dependencies into .venv; the first time takes a minute or two.", file=sys.stderr)
        stamp.unlink(missing_ok=True)
        install("--require-hashes", "--requirement", lock_file)
        stamp.write_text(fingerprint([lock_file]))


def install_project() -> None:
    # Installing is what compiles the translations.
    translations = sorted(ROOT.glob("config/locale/**/*.po"))
    sources = [ROOT / "pyproject.toml", ROOT / "scripts" / "build_hook.py", *translations]
    stamp, wanted = VENV / "installed-project", fingerprint(sources)
    if recorded(stamp) != wanted or not all(po.with_suffix(".mo").exists() for po in translations):
        print("Installing cfpnet into .venv.", file=sys.stderr)
        stamp.unlink(missing_ok=True)
        install("--no-deps", "--editable", ROOT)
        make_project_link_relative()
        stamp.write_text(wanted)


def make_project_link_relative() -> None:
    """Python 3.11 cannot start in the C locale if this file names a folder in Chinese."""
    for link in VENV.glob("lib/python*/site-packages/*cfpnet.pth"):
        link.write_text(os.path.relpath(ROOT, link.parent) + "\n")


def install(*arguments: str | Path) -> None:
    command = [*installer(), "--quiet", *arguments]
    if subprocess.run(command, stdin=subprocess.DEVNULL, stdout=sys.stderr).returncode:
        sys.exit("The installation failed, for the reason above. Mend that and run this command again.")


def installer() -> list[str | Path]:
    """pip comes first, because it follows the mirror that a user has configured for it."""
    pip_install = ["install", "--disable-pip-version-check"]
    if succeeds(PYTHON, "-m", "pip", "--version") or succeeds(PYTHON, "-m", "ensurepip"):
        return [PYTHON, "-m", "pip", *pip_install]
    # Debian packages ensurepip separately, but a pip outside .venv can install into it.
    outside_pip: list[str | Path] = [sys.executable, "-m", "pip", "--python", PYTHON]
    if succeeds(*outside_pip, "--version"):
        return [*outside_pip, *pip_install]
    if uv := shutil.which("uv"):
        return [uv, "pip", "install", "--python", PYTHON]
    sys.exit(NO_INSTALLER)


def succeeds(*command: str | Path) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def fingerprint(files: Iterable[Path]) -> str:
    """Covers the paths too, since installed commands stop working when the checkout is moved."""
    return hashlib.sha256(b"\0".join(bytes(file) + b"\0" + file.read_bytes() for file in files)).hexdigest()


def recorded(stamp: Path) -> str | None:
    return stamp.read_text() if stamp.exists() else None


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("Interrupted. Run the command again to carry on.")
    except OSError as error:
        sys.exit(f"Cannot set up {VENV}: {error}")
