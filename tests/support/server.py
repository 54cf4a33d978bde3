"""A web server on 127.0.0.1 that can misbehave."""

import socket
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import requests


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        self.server.agents.append(self.headers["User-Agent"])
        fault = self.server.faults.pop(0) if self.server.faults else None
        body = self.server.files.get(self.path)
        if body is None or isinstance(fault, int):
            self.send_error(fault or 404)
            return
        if fault == "slow":
            time.sleep(0.5)
        if fault == "html":
            body = b"\n<!DOCTYPE html><html><body>Please accept the terms.</body></html>"
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if fault == "cut" else body)

    def log_message(self, *_):
        pass


@contextmanager
def serve(tls=None):
    """Set ``files`` by path, and the next requests' ``faults``: a status, cut, slow or html."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.files, server.faults, server.requests, server.agents = {}, [], [], []
        server.url = f"http{'s' * bool(tls)}://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def divert(monkeypatch, server):
    """Send every request to ``server`` under its own path, and let no other host be tried."""
    send, look_up = requests.adapters.HTTPAdapter.send, socket.getaddrinfo

    def send_here(adapter, request, **options):
        if urlsplit(request.url).hostname != "127.0.0.1":
            request.url = server.url + request.path_url
        return send(adapter, request, **options | {"proxies": {}})

    def look_up_here(host, *rest, **options):
        if host != "127.0.0.1":
            raise AssertionError(f"a test tried to reach {host}")
        return look_up(host, *rest, **options)

    monkeypatch.setattr(requests.adapters.HTTPAdapter, "send", send_here)
    monkeypatch.setattr(socket, "getaddrinfo", look_up_here)
