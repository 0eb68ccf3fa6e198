import json
import socket
import subprocess
import sys

import httpx
import pytest


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no gentle way to end a process")
def test_serve_says_where_it_listens_and_leaves_the_folder_as_it_was(copy, eventually):
    (copy / "ledger.sqlite").unlink()
    before = contents(copy)
    command = [sys.executable, "-m", "windshare.scripts.cli", "serve", "--dir", copy]
    with subprocess.Popen([*command, "--port", "0", "--json"], stdout=subprocess.PIPE) as server:
        try:
            url = json.loads(server.stdout.readline())["url"]
            assert url.startswith("http://127.0.0.1:")
            assert eventually(lambda: httpx.get(f"{url}/api/audit").json()["report"])["ok"]
        finally:
            server.terminate()
        assert (server.stdout.read(), server.wait()) == (b"", 0)
    assert contents(copy) == before


def test_a_port_in_use_is_one_clear_error(cli, farm):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"{port} is in use" in cli.error("serve", "--dir", farm, "--port", port)


def test_a_folder_with_no_project_is_refused(cli, tmp_path):
    assert "no project here" in cli.error("serve", "--dir", tmp_path)
