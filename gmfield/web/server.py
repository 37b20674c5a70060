"""Running the dashboard: its socket on this machine, and the browser."""

import os
import socket
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import uvicorn

from gmfield.errors import InputError
from gmfield.store.store import Store

USUAL_PORT = 8750
LOOPBACK = "127.0.0.1"


def serve(path: Path, port: int | None = None, open_browser: bool = True) -> None:
    """Serve the survey until Ctrl-C. Port 0 takes any free port; None prefers the usual one."""
    Store.open(path).close()  # a wrong path is refused here, not in the browser
    with _listen(port) as listener:
        url = f"http://{LOOPBACK}:{listener.getsockname()[1]}/"
        print(f"Dashboard: {url}  (Ctrl-C stops it)", flush=True)
        if open_browser:
            # Some browsers hold their caller until they close.
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
        # Imported only now, while the browser starts.
        from gmfield.web.app import create_app

        config = uvicorn.Config(
            create_app(path), log_level="warning", ws="none", timeout_graceful_shutdown=3
        )
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _listen(port: int | None) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        raise InputError(
            f"Port {port}: {os.strerror(error.errno or 0)}. Choose another with --port."
        ) from None
    # Connections inherit this; without it each small answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
