"""The socket to the program that started this process: see cli/python_child.hpp."""

import contextlib
import os
import socket
import struct
import threading

NUMBER = struct.Struct("=Q")


class Channel:
    def __init__(self) -> None:
        self._socket = socket.socket(fileno=os.dup(0))
        self._stream = self._socket.makefile("rb")
        self._sending = threading.Lock()

    def send(self, parts: list[bytes]) -> None:
        """May be called from any thread. A program that has gone shows in `receive`."""
        with self._sending, contextlib.suppress(OSError):
            self._socket.sendall(NUMBER.pack(len(parts)))
            for part in parts:
                self._socket.sendall(NUMBER.pack(len(part)) + part)

    def receive(self) -> list[bytes] | None:
        """None once the program has hung up, or after `interrupt`."""
        try:
            return [self._read(self._number()) for _ in range(self._number())]
        except (EOFError, OSError):
            return None

    def interrupt(self) -> None:
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)

    def _number(self) -> int:
        return int(NUMBER.unpack(self._read(NUMBER.size))[0])

    def _read(self, size: int) -> bytes:
        data = self._stream.read(size)
        if len(data) < size:
            raise EOFError
        return data
