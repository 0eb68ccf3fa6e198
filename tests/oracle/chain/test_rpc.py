import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from windshare.oracle.chain import rpc


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (b'{"id": 0, "error": "invalid api key"}', "invalid api key"),
        (b"<html>caf\xe9</html>", "not JSON-RPC"),
        (b"[1]", "not JSON-RPC"),
        (b'{"id": 0, "result": null}', "no chain id"),
    ],
)
def test_a_server_that_is_no_node_gets_a_message(cli, sheet, tmp_path, monkeypatch, answer, cause):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(answer)

    monkeypatch.setattr(rpc, "_PAUSES_SECONDS", ())
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        assert cause in cli.error("deploy", sheet(), "--dir", tmp_path / "none", "--rpc", url)
    assert not (tmp_path / "none").exists()
