"""Serve the explorer as a page of its own, with Voilà, to this machine alone."""

import tempfile
import threading
import webbrowser
from pathlib import Path
from typing import Any

import nbformat
import zmq
from jupyter_client.kernelspec import KernelSpecManager
from voila.app import Voila

_LOOPBACK = "127.0.0.1"
_SETTINGS = {
    # Refusing other host names keeps out a web page whose name resolves to the loopback.
    "allow_remote_access": False,
    # Tornado warns of Jupyter's default, which is longer than the time between pings.
    "ws_ping_timeout": 30_000,
}
_HEADING = "**navcore** The fastest way through a current, by the maximum principle"
_CODE = """\
import navcore as nc
from navcore.paper.examples import paper_example

nc.explore(paper_example(1))"""


class OwnKernelSpecs(KernelSpecManager):
    """Offers this interpreter alone, whatever kernels the user has registered with Jupyter."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, kernel_dirs=[])


class _Server(Voila):  # type: ignore[misc]
    show_page = True

    def load_config_file(self, *_: Any, **__: Any) -> None:
        """Read none: Voilà would run a voila.py that lay in the current folder."""

    def setup_template_dirs(self) -> None:
        super().setup_template_dirs()
        self.template_paths.insert(0, str(Path(__file__).with_name("page")))

    def launch_browser(self) -> None:
        """Voilà calls this once it has a port."""
        print(f"The explorer is at {self.connection_url} (Ctrl+C stops it)", flush=True)
        if self.show_page:
            threading.Thread(
                target=webbrowser.open, args=[self.connection_url], daemon=True
            ).start()


def serve(port: int, open_browser: bool) -> None:
    """Serve on `port`, or on a free one near it, until interrupted. Each tab has its own kernel."""
    notebook = nbformat.v4.new_notebook(
        cells=[nbformat.v4.new_markdown_cell(_HEADING), nbformat.v4.new_code_cell(_CODE)],
        metadata={
            "title": "navcore explorer",
            "kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"},
        },
    )
    # Voilà serves the files beside its notebook, so that lies in a folder with nothing else.
    with tempfile.TemporaryDirectory(prefix="navcore-") as folder:
        path = Path(folder, "explorer.ipynb")
        nbformat.write(notebook, path)
        server = _Server(ip=_LOOPBACK, port=port, tornado_settings=_SETTINGS)
        server.show_page = open_browser
        server.initialize([str(path), "--show_tracebacks=True"])
        if zmq.has("curve"):
            server.config.KernelManager.transport_encryption = "auto"
        server.log_level = "ERROR"
        server.voila_configuration.kernel_spec_manager_class = OwnKernelSpecs
        server.start()
