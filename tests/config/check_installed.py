"""Runs the demo of a cfpnet installed outside the checkout. The argument is its virtual environment."""

import re
import sys
import tempfile
import urllib.request
from pathlib import Path

from tests.support.server import Server


def check(environment):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def fetch(url):
        return direct.open(urllib.request.Request(url, headers={"Accept-Language": "zh-CN"})).read()

    command = [environment / "bin" / "cfpnet"]
    with (
        tempfile.TemporaryDirectory() as data_dir,
        Server(data_dir, demo=True, env={"PYTHONPATH": ""}, command=command) as server,
    ):
        assert server.demo["users"], "the demo has no users"
        page = fetch(server.url).decode()
        assert "密码" in page, "the sign-in page is not translated"
        static_files = re.findall(r'"(/static/[^"]+)"', page)
        assert static_files, "the sign-in page has no styles"
        for path in static_files:
            fetch(server.url + path)
    assert server.process.returncode == 0, server.output
    print(f"The installed cfpnet served its demo and {len(static_files)} static files.")


if __name__ == "__main__":
    check(Path(sys.argv[1]).resolve())
