"""Generated calls to the API: none may get a 500, or a reply outside the schema."""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.server import Server

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
# These would take away the run's token or role, or make the server call invented addresses.
SPARED = "/(tokens|members)/.|/(partners|webhooks)/"


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        server = Server(Path(folder) / "data", demo=True, env={"CFPNET_API_CALLS_PER_MINUTE": "100000"})
        with server:
            options = [
                f"--header=Authorization: Bearer {server.demo['users'][0]['token']}",
                f"--checks={CHECKS}",
                f"--exclude-path-regex={SPARED}",
                "--seed=1",
                "--workers=2",
                *sys.argv[1:],
            ]
            program = Path(sys.executable).with_name("schemathesis")
            status = subprocess.call([program, "run", f"{server.url}/api/schema/", *options], cwd=folder)
        if status:
            print((server.data_dir / "logs" / "web.log").read_text()[-20_000:])
        return status


if __name__ == "__main__":
    sys.exit(main())
