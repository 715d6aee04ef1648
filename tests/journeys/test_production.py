"""An embedded installation moves to a server, which runs docker-compose.yml's commands as processes."""

import json
import os
import secrets
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit
from zipfile import ZipFile

import boto3
import psycopg
import requests
import yaml
from moto.server import ThreadedMotoServer

from tests.support.server import CFPNET, free_port, own_environment, wait_for
from tests.support.services import RUN_NAME

SERVICES = yaml.safe_load((Path(__file__).parents[2] / "docker-compose.yml").read_text())["services"]


def cfpnet(*arguments, env=None, status=0):
    done = subprocess.run(
        [*CFPNET, *map(str, arguments)], env=own_environment(env), capture_output=True, text=True
    )
    assert done.returncode == status, done.stderr
    return done.stdout + done.stderr


@contextmanager
def empty_database():
    name, server = f"{RUN_NAME}_moved", urlsplit(os.environ["DATABASE_URL"])
    with psycopg.connect(server.geturl(), autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        try:
            yield server._replace(path=f"/{name}").geturl()
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def bucket():
    server = ThreadedMotoServer("127.0.0.1", port := free_port(), verbose=False)
    server.start()
    address = f"http://127.0.0.1:{port}"
    try:
        client = boto3.client(
            "s3", "us-east-1", endpoint_url=address, aws_access_key_id="a", aws_secret_access_key="b"
        )
        client.create_bucket(Bucket="evidence")
        keys = {"AWS_ACCESS_KEY_ID": "a", "AWS_SECRET_ACCESS_KEY": "b", "AWS_EC2_METADATA_DISABLED": "true"}
        yield client, {"CFPNET_S3_BUCKET": "evidence", "AWS_ENDPOINT_URL": address, **keys}
    finally:
        server.stop()


@contextmanager
def running(service, env, log, port):
    arguments = [each.replace("0.0.0.0", "127.0.0.1") for each in SERVICES[service]["command"][1:]]
    arguments += [f"--port={port}"] if service == "web" else []
    with subprocess.Popen([*CFPNET, *arguments], env=own_environment(env), stdout=log, stderr=log) as process:
        try:
            yield
        finally:
            process.terminate()


def test_backup_restore_and_the_compose_commands(tmp_path):
    old, archive, port = tmp_path / "old", tmp_path / "backup.zip", free_port()
    cfpnet("manage", f"--data-dir={old}", "migrate")
    cfpnet("manage", f"--data-dir={old}", "seed_demo")
    cfpnet("backup", f"--data-dir={old}", archive)
    with ExitStack() as stack:
        (s3, storage), backup = stack.enter_context(bucket()), stack.enter_context(ZipFile(archive))
        env = storage | {
            "DATABASE_URL": stack.enter_context(empty_database()),
            "REDIS_URL": os.environ["REDIS_URL"],
            "CFPNET_REDIS_PREFIX": f"{RUN_NAME}:moved:",
            "CFPNET_DATA_DIR": str(tmp_path / "new"),
            "CFPNET_BASE_URL": "https://carbon.example.com",
            "CFPNET_PROXIES": "1",
            "CFPNET_LOG_FORMAT": "json",
            "CFPNET_SECRET_KEY": secrets.token_urlsafe(48),
        }
        assert "CFPNET_SECRET_KEY" in cfpnet("restore", archive, env=env, status=1)
        env["CFPNET_SECRET_KEY"] = backup.read("secret_key").decode()
        declared = backup.read("tables/footprints_declaration").count(b"\n")
        assert declared > 0
        assert f"All {declared} declarations were reproduced" in cfpnet("restore", archive, env=env)
        assert "not empty" in cfpnet("restore", archive, env=env, status=1)
        files = {each["Key"] for each in s3.list_objects(Bucket="evidence")["Contents"]}
        assert files == {
            str(each.relative_to(old / "files")) for each in (old / "files").rglob("*") if each.is_file()
        }
        cfpnet(*SERVICES["migrate"]["command"][1:], env=env)
        cfpnet("manage", "check", "--deploy", "--fail-level=WARNING", env=env)

        log = stack.enter_context((tmp_path / "log").open("w"))
        env |= {"TMPDIR": str(tmp_path), "PATH": f"{Path(sys.executable).parent}:{os.defpath}"}
        workers = ["worker"] * SERVICES["worker"]["deploy"]["replicas"]
        for service in ("web", "beat", "worker-bulk", "worker-outgoing", *workers):
            stack.enter_context(running(service, env, log, port))
        _use(f"http://127.0.0.1:{port}", json.loads((old / "demo.json").read_text())["users"][0]["token"])
        for service in ("web", "beat", "worker"):
            form, *words = SERVICES[service]["healthcheck"]["test"]
            words = [each.replace("$$", "$").replace(":8000", f":{port}") for each in words]
            command = ["sh", "-c", *words] if form == "CMD-SHELL" else words
            assert subprocess.run(command, env=own_environment(env)).returncode == 0, service


def _use(url, token):
    def is_healthy():
        with suppress(requests.ConnectionError):
            return requests.get(f"{url}/healthz").ok

    wait_for(is_healthy, "the web server and a worker")
    assert requests.get(f"{url}/login/", allow_redirects=False).headers["Location"].startswith("https://")
    with requests.Session() as api:
        api.headers.update({"Authorization": f"Bearer {token}", "X-Forwarded-Proto": "https"})
        product = api.post(f"{url}/api/v1/products/", json={"name": "Moved", "rule": "generic"}).json()["id"]
        line = {
            "product": product,
            "kind": "gas",
            "stage": "production",
            "details": {"gas": "CO2", "amount": "7.25 kg"},
        }
        assert api.post(f"{url}/api/v1/lines/", json=line).status_code == 201
        wait_for(
            lambda: '"7.25"' in api.get(f"{url}/api/v1/products/{product}/footprint/").text, "the footprint"
        )
