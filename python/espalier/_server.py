"""One process of `espalier serve`, shared by any number of threads."""

from __future__ import annotations

import itertools
import json
import os
import subprocess
import tempfile
import threading
import weakref
from typing import Optional, TypedDict, cast

from ._command import binary
from ._errors import Error, split_messages, warn

PROTOCOL = 1


class NextWord(TypedDict):
    word: Optional[str]
    score: float


class Response(TypedDict, total=False):
    id: int
    error: str
    warnings: list[str]
    result: dict[str, object]
    output: dict[str, object]
    next: list[list[NextWord]]
    forgotten: bool
    # Only the greeting has these.
    protocol: int
    workers: int


class Ticket:
    """A request that has been sent. Its lock is held until the answer is there."""

    def __init__(self, number: int) -> None:
        self.number = number
        self.response: Response = {}
        self.answered = threading.Lock()
        self.answered.acquire()

    def answer(self, response: Response) -> None:
        self.response = response
        self.answered.release()


class Server:
    """A thread of its own reads the answers, so that Ctrl-C in a caller loses none.

    The process ends when its input is closed, which the system does if Python dies.
    """

    def __init__(self, arguments: list[str], folder: str) -> None:
        self._numbers = itertools.count(1)
        self._writing = threading.Lock()
        self._half_written = False
        self._waiting = {0: Ticket(0)}
        self._stderr = tempfile.TemporaryFile(buffering=0)
        self.ended: Optional[str] = None
        try:
            # In a group of its own, the terminal's Ctrl-C does not reach it.
            self._process = subprocess.Popen(
                [binary(), "serve", "--stop-at-end", *arguments], cwd=folder, bufsize=0,
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._stderr, start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0))
        except OSError as error:
            self._stderr.close()
            raise Error(f"the espalier command cannot be run: {error}") from error
        _servers.add(self)
        greeting = self._waiting[0]
        self._reader = threading.Thread(target=self._read, name="espalier", daemon=True)
        self._reader.start()
        try:
            self.workers = self._check(self.wait(greeting))
        except BaseException:
            self.close()
            raise

    def _check(self, greeting: Response) -> int:
        if greeting["protocol"] != PROTOCOL:
            raise Error(f"{binary()} speaks protocol {greeting['protocol']}, and this package {PROTOCOL}")
        warn(self._messages()[0])
        return greeting["workers"]

    def _messages(self) -> tuple[list[str], str]:
        self._stderr.seek(0)
        return split_messages(self._stderr.read())

    def send(self, fields: bytes) -> Ticket:
        """Sends a request, given as the fields of its object without the id."""
        ticket = Ticket(next(self._numbers))
        self._waiting[ticket.number] = ticket
        with self._writing:
            # What Ctrl-C cut short becomes a faulty line of its own, whose error nobody waits for.
            start = b"\n" if self._half_written else b""
            self._half_written = True
            self._write(b'%s{"id":%d,%s}\n' % (start, ticket.number, fields))
            self._half_written = False
        if self.ended is not None:
            self._answer({"id": ticket.number, "error": self.ended})
        return ticket

    def _write(self, line: bytes) -> None:
        assert self._process.stdin is not None
        rest = memoryview(line)
        try:
            while rest:
                rest = rest[self._process.stdin.write(rest):]
        except (OSError, ValueError):
            self._process.kill()  # if it is not dead yet; the reader then answers all who wait

    def wait(self, ticket: Ticket) -> Response:
        try:
            # On Windows, Ctrl-C does not interrupt a wait without a timeout.
            while not ticket.answered.acquire(timeout=0.5):
                pass
        except BaseException:
            self.cancel(ticket)
            raise
        warn(ticket.response.get("warnings", ()))
        if "error" in ticket.response:
            raise Error(ticket.response["error"])
        return ticket.response

    def cancel(self, ticket: Ticket) -> None:
        # The greeting is no request, and nothing is read while the models load.
        if self._waiting.pop(ticket.number, None) is not None and ticket.number > 0:
            self.send(b'"op":"cancel","request":%d' % ticket.number)

    def _answer(self, response: Response) -> None:
        ticket = self._waiting.pop(response.get("id", 0), None)
        if ticket is not None:
            ticket.answer(response)

    def _read(self) -> None:
        assert self._process.stdout is not None
        pieces: list[bytes] = []
        try:
            # A buffered reader has a lock, which a fork could copy while it is held.
            while chunk := self._process.stdout.read(1 << 16):
                *ends, rest = chunk.split(b"\n")
                for end in ends:
                    self._answer(cast(Response, json.loads(b"".join([*pieces, end]))))
                    pieces.clear()
                pieces.append(rest)
        finally:
            self._end()

    def _end(self) -> None:
        self._process.kill()
        status = self._process.wait()
        self.ended = self.ended or self._messages()[1] or f"the espalier process ended with status {status}"
        for number in list(self._waiting):
            self._answer({"id": number, "error": self.ended})

    def close(self) -> None:
        if self not in _servers:
            return
        _servers.discard(self)
        self.ended = self.ended or "the parser was closed"
        self._process.kill()
        if threading.current_thread() is not self._reader:  # the collector may call this on any thread
            self._reader.join()
            with self._writing:
                self._close_files()

    def _close_files(self) -> None:
        for file in (self._process.stdin, self._process.stdout, self._stderr):
            assert file is not None
            file.close()

    def disown(self) -> None:
        """Leaves the process to the parent of a fork."""
        self.ended = "the parser belongs to another process"
        self._process.returncode = 0
        self._writing = threading.Lock()
        self._close_files()
        for number in list(self._waiting):
            self._answer({"id": number, "error": self.ended})


_servers: weakref.WeakSet[Server] = weakref.WeakSet()


def _disown_servers() -> None:
    for server in list(_servers):
        server.disown()
    _servers.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_servers)
