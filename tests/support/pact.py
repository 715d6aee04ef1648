"""A partner's side of PACT: its client of our host, and its own host on loopback."""

import json
import threading
from base64 import b64encode
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from uuid import uuid4

from django.test import Client

from cfpnet.exchange.events import MEDIA_TYPE


def sign_in(base_url, client_id, client_secret, grant="client_credentials"):
    basic = b64encode(f"{client_id}:{client_secret}".encode()).decode()
    return Client().post(
        f"{base_url}/auth/token", {"grant_type": grant}, headers={"Authorization": f"Basic {basic}"}
    )


def pact_client(base_url, client_id, client_secret):
    token = sign_in(base_url, client_id, client_secret).json()["access_token"]
    return Client(headers={"Authorization": f"Bearer {token}"})


def post_event(client, base_url, kind, data, **head):
    event = {
        "type": kind,
        "specversion": "1.0",
        "id": str(uuid4()),
        "source": "//far",
        "time": "2026-01-01T00:00:00Z",
    }
    return client.post(f"{base_url}/3/events", json.dumps(event | {"data": data} | head), MEDIA_TYPE)


class FarHost:
    """`replies` are by path: a status, a body and headers, or a function that gives these."""

    def __init__(self):
        self.calls = []
        self.replies = {"/auth/token": (200, {"access_token": "t"}, {}), "/3/events": (200, b"", {})}
        host = self

        class Handler(BaseHTTPRequestHandler):
            def answer(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                host.calls.append(SimpleNamespace(path=self.path, headers=self.headers, body=body))
                reply = host.replies.get(self.path.partition("?")[0], (404, b"", {}))
                status, content, headers = reply() if callable(reply) else reply
                self.send_response(status)
                for name, value in headers.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(content if isinstance(content, bytes) else json.dumps(content).encode())

            do_GET = do_POST = answer  # noqa: N815

            def log_message(self, *arguments):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.address = f"127.0.0.1:{self.server.server_port}"
        self.url = f"http://{self.address}"

    def __enter__(self):
        threading.Thread(target=self.server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *exception):
        self.server.shutdown()
        self.server.server_close()

    def events(self, kind=None):
        posted = [json.loads(call.body) for call in self.calls if call.path == "/3/events"]
        return [each for each in posted if kind in (None, each["type"])]

    def publish(self, footprint):
        self.replies[f"/3/footprints/{footprint['id']}"] = (200, {"data": footprint}, {})
