"""Starts that cannot work say why."""

import os

import pytest

from tests.config.observe import cfpnet, processes_using, refusal
from tests.support.server import free_port


def test_data_of_another_postgres_version_is_left_alone(server):
    stored = server.data_dir / "postgres"
    stored.mkdir(parents=True)
    (stored / "PG_VERSION").write_text("16\n")
    assert "written by PostgreSQL 16, but this cfpnet comes with PostgreSQL 18" in refusal(server)
    assert [path.name for path in stored.iterdir()] == ["PG_VERSION"]


def test_a_folder_that_is_no_database_is_left_alone(server):
    notes = server.data_dir / "postgres/notes.txt"
    notes.parent.mkdir(parents=True)
    notes.write_text("mine")
    assert "is not a PostgreSQL database" in refusal(server)
    assert notes.read_text() == "mine"


def test_a_damaged_database_shows_what_postgres_said(server):
    stored = server.data_dir / "postgres"
    stored.mkdir(parents=True)
    (stored / "PG_VERSION").write_text("18\n")
    message = refusal(server)
    assert "postgresql.conf" in message
    assert str(server.data_dir / "logs/postgres.log") in message
    assert processes_using(server.data_dir) == []


def test_a_file_is_no_data_folder(server):
    server.data_dir.touch()
    assert f"Cannot keep data in {server.data_dir}" in refusal(server)


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can open another user's data")
def test_root_keeps_out_of_another_users_data(server):
    (server.data_dir / "launcher").mkdir(parents=True)
    os.chown(server.data_dir / "launcher", 4242, 4242)
    assert "belongs to the user with id 4242" in refusal(server)


@pytest.mark.parametrize(
    ("variable", "url", "expected"),
    [
        ("DATABASE_URL", "postgresql://me:s3cret@127.0.0.1:{port}/db", "Cannot reach the PostgreSQL server"),
        ("DATABASE_URL", "postgresql://127.0.0.1:{port}/db?password=s3cret", "Cannot reach the PostgreSQL"),
        ("DATABASE_URL", "postgresql://me:s3cret/x@127.0.0.1:{port}/db", "percent-encoded"),
        ("DATABASE_URL", "mysql://me:s3cret@127.0.0.1:{port}/db", "should look like postgresql://"),
        ("REDIS_URL", "redis://:s3cret@127.0.0.1:{port}/0", "Cannot reach the Redis server"),
        ("REDIS_URL", "amqp://:s3cret@127.0.0.1:{port}/0", "should look like redis://"),
    ],
)
def test_a_bad_server_url_is_explained_without_its_password(server, variable, url, expected):
    server.env[variable] = url.format(port=free_port())
    message = refusal(server)
    assert variable in message
    assert expected in message
    assert "s3cret" not in message


def test_a_certificate_needs_its_key(tmp_path):
    result = cfpnet("serve", "--data-dir", tmp_path, "--tls-cert", __file__)
    assert result.returncode == 2
    assert "--tls-cert and --tls-key go together" in result.stderr


def test_a_file_that_is_no_certificate(server):
    server.options += ["--tls-cert", __file__, "--tls-key", __file__]
    assert "are not a PEM certificate and its private key" in refusal(server)
