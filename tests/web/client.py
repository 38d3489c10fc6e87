"""A server of the test's own on loopback, and a client for it."""

import http.client
import re
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from typing import NamedTuple
from urllib.parse import urlencode

import psutil

# The command, with limits that a test can reach.
_PROGRAM = """
import dataclasses, sys
from kernelcheck.cli import main
from kernelcheck.web import server

def serve(host, port, names, limits, ready, serve=server.serve):
    serve(host, port, names, dataclasses.replace(limits, reading=120, **{}), ready)

server.serve = serve
sys.exit(main())
"""


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    content: bytes

    @property
    def text(self):
        return self.content.decode()


class Server:
    def __init__(self, process):
        self.process = process
        self.address = re.search(r"http://127\.0\.0\.1:\d+", process.stdout.readline())[0]
        self.port = int(self.address.rpartition(":")[2])

    def ask(self, path, body=None, headers=None):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=300)) as connection:
            connection.request("GET" if body is None else "POST", path, body, headers or {})
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())

    def post(self, path, headers=None, **fields):
        kind = {"Content-Type": "application/x-www-form-urlencoded"}
        return self.ask(path, urlencode(fields), kind | (headers or {}))

    def upload(self, content, path="/verifications", field=b"result"):
        head = b'--cut\r\nContent-Disposition: form-data; name="%s"; filename="../<b>.json"\r\n\r\n' % field
        kind = {"Content-Type": "multipart/form-data; boundary=cut"}
        return self.ask(path, head + content + b"\r\n--cut--\r\n", kind)

    def submit(self, kernel, **fields):
        reply = self.post("/analyses", kernel=kernel, **fields)
        assert reply.status == 303, reply.text
        return reply.headers["Location"]

    def finished(self, path):
        assert until(lambda: self.ask(path).status != 202)
        return self.ask(path)

    def workers(self):
        return psutil.Process(self.process.pid).children(recursive=True)


@contextmanager
def serving(*options, folder=None, **limits):
    command = [sys.executable, "-c", _PROGRAM.format(limits), "serve", "--port=0", "--no-browser", *options]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=folder, text=True, **pipes) as process:
        try:
            yield Server(process)
        finally:
            process.terminate()


def until(condition, seconds=300):
    """What the condition gives, as soon as that is true."""
    end = time.monotonic() + seconds
    while not (found := condition()) and time.monotonic() < end:
        time.sleep(0.2)
    return found


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
