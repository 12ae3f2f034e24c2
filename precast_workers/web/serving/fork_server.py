"""A copy of Flower from before it had threads. It forks a process with everything imported in milliseconds.

That of `multiprocessing` would import it all again, and needs a folder for its socket.
"""

import gc
import os
import signal
import socket
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial


class ForkServer:
    """It ends when Flower does, however that ends, and takes its processes with it."""

    def __init__(self, warm_up: Callable[[], None], serve: Callable[[socket.socket], object]) -> None:
        #: Becomes readable only if the server has died.
        self.control, theirs = socket.socketpair()
        with theirs:
            self._pid = _fork(partial(_serve_forks, theirs, warm_up, serve), self.control)

    def connect(self) -> socket.socket:
        """To a new process, which runs `serve` on the other end."""
        ours, theirs = socket.socketpair()
        with theirs:
            socket.send_fds(self.control, [b"."], [theirs.fileno()])
        return ours

    def close(self) -> None:
        self.control.close()
        os.waitpid(self._pid, 0)


def _serve_forks(
    control: socket.socket, warm_up: Callable[[], None], serve: Callable[[socket.socket], object]
) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):  # Sent to a whole group, they are for Flower.
        signal.signal(number, signal.SIG_IGN)
    warm_up()
    gc.freeze()  # A collection would make each process copy all pages.
    children = set[int]()
    while descriptors := socket.recv_fds(control, 1, 1)[1]:
        children = {pid for pid in children if not os.waitpid(pid, os.WNOHANG)[0]}
        with socket.socket(fileno=descriptors[0]) as connection, suppress(OSError):
            children.add(_fork(partial(serve, connection), control))
    for pid in children:
        os.kill(pid, signal.SIGKILL)
        os.waitpid(pid, 0)


def _fork(run: Callable[[], object], unneeded: socket.socket) -> int:
    if pid := os.fork():
        return pid
    try:
        unneeded.close()
        run()
    except (ConnectionError, MemoryError):
        pass  # Flower has gone, or sees the connection close.
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(0)
