"""The kernels behind the explorer's tabs: how many there are, how long they live, their sockets."""

# mypy: allow-untyped-calls
import asyncio
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from tornado.web import HTTPError

#: Each takes about 300 MB.
MOST_KERNELS = 4
#: Seconds that a kernel waits for its tab to connect, or to come back after a cut.
UNATTENDED_LIFE = 120
#: Seconds that a kernel is kept for an open tab in which nothing is touched.
IDLE_LIFE = 2 * 3600
#: Seconds between two looks at the kernels.
ROUND = 10


class OwnKernelSpecs(KernelSpecManager):
    """Offers this interpreter alone, whatever kernels the user has registered with Jupyter."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, kernel_dirs=[])


class Kernels(AsyncMappingKernelManager):
    """At most `MOST_KERNELS`, each of which ends when nobody uses it."""

    def __init__(self, **options: Any) -> None:
        super().__init__(
            **options,
            cull_interval=ROUND,
            cull_idle_timeout=UNATTENDED_LIFE,
            # The page asks for everything again after a cut, so nothing is kept for it meanwhile.
            buffer_offline_messages=False,
        )
        self._turn = asyncio.Lock()
        self._unchanged: dict[str, tuple[dict[str, Any], float]] = {}

    async def start_kernel(self, **options: Any) -> str:  # type: ignore[override]
        """Make room by ending the kernel that has had no tab for longest; or refuse."""
        async with self._turn:
            kernels = self.list_kernels()
            if len(kernels) >= MOST_KERNELS:
                unattended = [kernel for kernel in kernels if not kernel["connections"]]
                if not unattended:
                    raise HTTPError(
                        503,
                        f"The explorer is open in {MOST_KERNELS} tabs already. "
                        "Close one of them, then reload this page.",
                    )
                oldest = min(unattended, key=lambda kernel: kernel["last_activity"])
                await self.shutdown_kernel(oldest["id"], now=True)
            return await super().start_kernel(**options)

    async def cull_kernels(self) -> None:
        """Count rounds and not the clock, so that a laptop's sleep does not age the kernels."""
        async with self._turn:
            earlier, self._unchanged = self._unchanged, {}
            for kernel in self.list_kernels():
                seen, seconds = earlier.get(kernel["id"], (None, 0))
                seconds = seconds + ROUND if seen == kernel else 0
                self._unchanged[kernel["id"]] = kernel, seconds
                life = IDLE_LIFE if kernel["connections"] else UNATTENDED_LIFE
                if seconds >= life and kernel["id"] in self:
                    await self.shutdown_kernel(kernel["id"], now=True)


class Connection(ZMQChannelsWebsocketConnection):
    """Passes no message once its socket is closing.

    Jupyter forgets a closing socket's protocol, and takes what is still under way for the older
    one. A message's first bytes then read as a count of many millions of parts, and the server
    fills its memory with their offsets, in a loop that nothing interrupts.
    """

    def __init__(self, **options: Any) -> None:
        # Over its limit on messages Jupyter drops some, which a widget does not survive.
        super().__init__(**options, limit_rate=False)

    def handle_incoming_message(self, incoming_msg: str) -> None:
        if self._is_open():
            super().handle_incoming_message(incoming_msg)

    def handle_outgoing_message(self, stream: str, outgoing_msg: list[Any]) -> None:
        if self._is_open():
            super().handle_outgoing_message(stream, outgoing_msg)

    def write_message(self, message: bytes | str, binary: bool = False) -> None:
        if self._is_open() and (sent := self.websocket_handler.write_message(message, binary)):
            # A cut in mid-message is no news for the terminal.
            sent.add_done_callback(lambda done: done.cancelled() or done.exception())

    def _is_open(self) -> bool:
        socket = self.websocket_handler.ws_connection
        return socket is not None and not socket.is_closing()
