"""The server behind `navcore explore`, with no browser: its token, its kernels, its sockets."""

import contextlib
import json
import re
import signal
import time
import uuid
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest
import websocket
from jupyter_server.services.kernels.connection.base import serialize_msg_to_ws_v1

from benchmarks import browser
from navcore.cli import main
from navcore.explorer.opening import Opening

# The real command with short times, and with a page that loads no solver. Its one comm answers
# each message with a binary one.
_SMALL_SERVER = """
from navcore.cli import main
from navcore.explorer import kernels, server
kernels.MOST_KERNELS, kernels.ROUND, kernels.UNATTENDED_LIFE = 2, 1, {life}
server._CODE = '''
import comm
echo = comm.create_comm(comm_id="echo", target_name="echo")
echo.on_msg(lambda _: echo.send(buffers=[b"data"]))'''
main()
"""


def small_server(folder, life=1000):
    return browser.serving(["-c", _SMALL_SERVER.format(life=life), "explore"], folder)


def get(server, path=None, **headers):
    address = urlsplit(server.address)
    with contextlib.closing(HTTPConnection(address.netloc, timeout=browser.PATIENCE)) as http:
        http.request("GET", path or f"/?{address.query}", headers=headers)
        reply = http.getresponse()
        return reply.status, reply.read().decode(), reply.headers


def new_kernel(server):
    return re.search(r'"kernelId": "(.*?)"', get(server)[1])[1]


def connect(server, kernel):
    """A socket to a kernel, as its page would open it."""
    address = urlsplit(server.address)
    return websocket.create_connection(
        f"ws://{address.netloc}/api/kernels/{kernel}/channels?session_id=tab&{address.query}",
        subprotocols=["v1.kernel.websocket.jupyter.org"],
        timeout=browser.PATIENCE,
    )


def say_something(socket):
    header = {"msg_id": uuid.uuid4().hex, "msg_type": "comm_msg", "version": "5.3", "session": "a"}
    content = {"comm_id": "echo", "data": {}}
    message = {"header": header, "parent_header": {}, "metadata": {}, "content": content}
    socket.send_binary(serialize_msg_to_ws_v1(message, "shell", lambda x: json.dumps(x).encode()))


def eventually(condition):
    deadline = time.monotonic() + browser.PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_only_the_token_starts_kernels_and_only_a_few(tmp_path):
    with small_server(tmp_path) as server:
        for path in ("/", "/?token=wrong", "/?token=%C3%A9"):
            status, text, _ = get(server, path)
            assert status == 403
            assert "with its token" in text
        assert not server.kernels

        status, _, headers = get(server)
        (forgotten,) = server.kernels
        cookies = "; ".join(cookie.split(";")[0] for cookie in headers.get_all("Set-Cookie"))
        assert status == 200
        assert get(server, "/", Cookie=cookies)[0] == 403

        tabs = [connect(server, new_kernel(server)) for _ in range(2)]
        kernels = server.kernels
        assert len(kernels) == 2
        assert forgotten not in kernels
        status, text, _ = get(server)
        assert status == 503
        assert "Close one of them" in text
        assert server.kernels == kernels

        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(browser.PATIENCE) == 0
        assert not any(kernel.is_running() for kernel in kernels)
        assert len(server.log.read_text().splitlines()) == 1
        for tab in tabs:
            tab.close()


def test_a_socket_that_is_closed_in_mid_talk_costs_nothing_and_its_kernel_is_culled(tmp_path):
    """A page that reconnects makes the server close its old socket, with messages under way."""
    with small_server(tmp_path, life=2) as server:
        kernel, process = new_kernel(server), psutil.Process(server.process.pid)
        memory = process.memory_info().rss
        sockets = [connect(server, kernel), connect(server, kernel)]
        for _ in range(10):
            for socket in sockets:
                say_something(socket)
            time.sleep(0.05)
        for socket in sockets:
            socket.shutdown()

        def culled():
            assert process.memory_info().rss < memory + 50e6
            return not server.kernels

        eventually(culled)
        assert get(server, "/")[0] == 403
        assert "Traceback" not in server.log.read_text()


def test_a_file_gives_its_problem_and_its_horizon(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = 'it\'s a "river".yaml'
    (tmp_path / name).write_text("v1: 0\nv2: -x1^2\nstart: [0, 0]\ngoal: [0, -3]\nhorizon: 4\n")
    opening = Opening((name,)).absolute()
    monkeypatch.chdir("/")
    problem, horizon = eval(repr(opening)).read()
    assert (problem.goal, horizon) == ((0, -3), 4)


@pytest.mark.parametrize(
    ("words", "sentence"),
    [
        (["--port", "70000"], "the port must be between"),
        (["missing.yaml"], "missing.yaml cannot be read"),
        (["bad.yaml", "bad.yaml"], "give one problem file"),
        (["bad.yaml", "--from", "-9.1,42"], "--from is for a file of currents"),
        (["missing.nc"], "missing.nc"),
        (["bad.yaml"], "bad.yaml, line 2"),
    ],
)
def test_the_command_reports_a_mistake_before_it_serves(
    words, sentence, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bad.yaml").write_text("v1: 0\nstart: here\n")
    assert main(["explore", *words]) == 1
    assert sentence in capsys.readouterr().err
