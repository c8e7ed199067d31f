"""Serve the explorer as a page of its own, with Voilà, to whoever has its address."""

import asyncio
import secrets
import shutil
import signal
import tempfile
import threading
import webbrowser
from pathlib import Path
from typing import Any

import nbformat
import zmq
from jupyter_core.utils import run_sync
from jupyter_server.auth.decorator import allow_unauthenticated
from tornado.web import HTTPError
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

from navcore.explorer.kernels import Connection, Kernels, OwnKernelSpecs
from navcore.explorer.opening import Opening

_LOOPBACK = "127.0.0.1"
_HEADING = "**navcore** The fastest way through a current, by the maximum principle"
_CODE = """\
from navcore.explorer.opening import Opening

{opening!r}.page()"""


class _Page(TornadoVoilaHandler):  # type: ignore[misc]
    """The one request that starts a kernel."""

    @allow_unauthenticated  # To refuse with a sentence, and not with a form for a password.
    async def get(self, path: str | None = None) -> None:
        if path:
            raise HTTPError(404, "There is no such page.")
        # A cookie will not do, for a browser sends it along with other sites' requests too.
        given = self.get_query_argument("token", "")
        if not secrets.compare_digest(given.encode(), self.identity_provider.token.encode()):
            raise HTTPError(
                403, "Open the whole address that `navcore explore` printed, with its token."
            )
        _ = self.xsrf_token  # This sets the cookie with which a closing tab ends its kernel.
        await super().get()

    def write_error(self, status_code: int, **details: Any) -> None:
        error = details.get("exc_info", (None, None))[1]
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(getattr(error, "log_message", None) or "The explorer failed; see its terminal.")

    def log_exception(self, kind: Any, error: Any, traceback: Any) -> None:
        if not isinstance(error, HTTPError):
            super().log_exception(kind, error, traceback)


class _Server(Voila):  # type: ignore[misc]
    show_page = True

    def load_config_file(self, *_: Any, **__: Any) -> None:
        """Read none: Voilà would run a voila.py that lay in the current folder."""

    def setup_template_dirs(self) -> None:
        super().setup_template_dirs()
        self.template_paths.insert(0, str(Path(__file__).with_name("page")))

    def init_handlers(self) -> list[Any]:
        return [
            (pattern, _Page if handler is TornadoVoilaHandler else handler, *options)
            for pattern, handler, *options in super().init_handlers()
        ]

    def launch_browser(self) -> None:
        """Voilà calls this once it has a port."""
        # A KeyboardInterrupt could be swallowed by whichever callback it struck.
        loop = asyncio.get_event_loop()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(loop.stop))
        address = f"{self.connection_url}?token={self.token}"
        print(f"The explorer is at {address} (Ctrl+C stops it)", flush=True)
        if self.show_page:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    def stop(self) -> None:
        """End the kernels at once: they hold nothing to save, and may be deep in a search."""
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_DFL)
        run_sync(self.kernel_manager.shutdown_all)(now=True)
        shutil.rmtree(self.connection_dir, ignore_errors=True)


def serve(opening: Opening, port: int, open_browser: bool) -> None:
    """Serve on `port`, or on a free one near it, until interrupted. Each tab has its own kernel."""
    notebook = nbformat.v4.new_notebook(
        cells=[
            nbformat.v4.new_markdown_cell(_HEADING),
            nbformat.v4.new_code_cell(_CODE.format(opening=opening)),
        ],
        metadata={
            "title": "navcore explorer",
            "kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"},
        },
    )
    settings = {
        # Refusing other host names keeps out a web page whose name resolves to the loopback.
        "allow_remote_access": False,
        # No pings: a socket within one machine needs none, and a late answer would close it.
        "ws_ping_interval": 0,
        # The page itself says why a request was refused.
        "log_function": lambda _: None,
    }
    # Voilà serves the files beside its notebook, so that lies in a folder with nothing else.
    with tempfile.TemporaryDirectory(prefix="navcore-") as folder:
        path = Path(folder, "explorer.ipynb")
        nbformat.write(notebook, path)
        server = _Server(
            ip=_LOOPBACK,
            port=port,
            token=secrets.token_hex(24),
            tornado_settings=settings,
            kernel_websocket_connection_class=Connection,
        )
        server.show_page = open_browser
        server.initialize([str(path), "--show_tracebacks=True"])
        if zmq.has("curve"):
            server.config.KernelManager.transport_encryption = "auto"
        # A kernel that started afresh would know nothing of its page.
        server.config.KernelManager.autorestart = False
        server.log_level = "ERROR"
        server.voila_configuration.kernel_spec_manager_class = OwnKernelSpecs
        server.voila_configuration.multi_kernel_manager_class = Kernels
        server.start()
