"""The parser."""

from __future__ import annotations

import collections
import hashlib
import json
import os
import threading
import weakref
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Optional, Union

from . import _beam
from ._command import Option, flags, spelt
from ._errors import Error, LimitError
from ._inputs import Forest, Input, Lattice, Words, field
from ._results import Result
from ._server import Response, Server, Ticket

# parse_all sends this many inputs ahead for each core, so that a slow one keeps no core idle.
AHEAD = 8


class Parser:
    """A grammar, an n-gram model (lm), both or neither, loaded once. Threads and forks can share it.

    There is a keyword for each flag of `espalier parse`, with _ for -. Every call takes
    them too, for itself alone, except those that name files.
    """

    def __init__(self, grammar: Union[None, str, os.PathLike[str]] = None, **options: Option) -> None:
        self._begin(flags({"grammar": grammar, **options}), os.getcwd())
        self._server()

    def _begin(self, arguments: list[str], folder: str) -> None:
        self._arguments = arguments
        self._folder = folder
        self._closed = False
        self._running: list[Server] = []
        # By process, since a fork may copy a lock that is held.
        self._starting: dict[int, threading.Lock] = {}
        weakref.finalize(self, _close_all, self._running)

    def __getstate__(self) -> tuple[list[str], str]:
        return self._arguments, self._folder

    def __setstate__(self, state: tuple[list[str], str]) -> None:
        self._begin(*state)

    def _server(self) -> Server:
        """Returns the process, after starting it anew if it crashed or belongs to the parent of a fork."""
        with self._starting.setdefault(os.getpid(), threading.Lock()):
            if self._closed:
                raise Error("the parser is closed")
            if not self._running or self._running[0].ended is not None:
                _close_all(self._running)
                self._running.append(Server(self._arguments, self._folder))
            return self._running[0]

    def close(self) -> None:
        """Ends the process. Calls under way in other threads raise an Error."""
        with self._starting.setdefault(os.getpid(), threading.Lock()):
            self._closed = True
            _close_all(self._running)

    def __enter__(self) -> Parser:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _ask(self, fields: bytes, options: Mapping[str, Option]) -> Response:
        server = self._server()
        return server.wait(server.send(fields + _options(options)))

    def parse(self, input: Input, **options: Option) -> Result:
        """Returns the best candidates.

        A str is a sentence, and so is a list of words. A list of pairs holds sentences with their
        scores. A pathlib.Path is a file of one input, in any format.
        """
        return Result(self._ask(field(input), options)["result"])

    def check(self, input: Input, **options: Option) -> Result:
        """Only decides whether some candidate is grammatical."""
        return Result(self._ask(b'"op":"check",' + field(input), options)["result"])

    def parse_all(self, inputs: Iterable[Input], **options: Option) -> Iterator[Result]:
        """Parses on all cores, and yields the results in the order of the inputs."""
        server = self._server()
        suffix = _options(options)
        tickets: collections.deque[Ticket] = collections.deque()
        try:
            for input in inputs:
                tickets.append(server.send(field(input) + suffix))
                while tickets and (len(tickets) > AHEAD * server.workers or not tickets[0].answered.locked()):
                    yield Result(server.wait(tickets.popleft())["result"])
            while tickets:
                yield Result(server.wait(tickets.popleft())["result"])
        finally:
            for ticket in tickets:
                server.cancel(ticket)

    def intersect(self, input: Input, **options: Option) -> tuple[Forest, Result]:
        """Returns the forest of all parses with their whole scores, and whether that is exact or empty."""
        response = _within_limits(self._ask(b'"op":"intersect",' + field(input), options))
        return Forest._from_output(response["output"]), Result(response["result"])

    def posteriors(self, input: Input, **options: Option) -> tuple[Lattice, Result]:
        """Returns a lattice in which the share of the paths through an arc is its posterior under the models."""
        response = _within_limits(self._ask(b'"op":"posteriors",' + field(input), options))
        return Lattice._from_output(response["output"]), Result(response["result"])

    def next_words(self, input: Input, prefix: Words = (), **options: Option) -> dict[Optional[str], float]:
        """Returns the words that can follow a prefix, best first, each with the best score of a
        candidate that goes on so. None is the end. A prefix costs only the words that are new in it.
        """
        return self._next_words(input, options)([_split(prefix)])[0]

    def beam_search(
        self, input: Input, scorer: _beam.Scorer, width: int = 10, prefix: Words = (), word_estimate: float = 0.0,
        **options: Option,
    ) -> _beam.Beam:
        """Lets a scorer choose among the candidates, word by word. It is called once a word, with a batch.

        word_estimate is about what the scorer gives a word. It only ranks prefixes, by the words that they still lack.
        """
        if word_estimate:
            given = [flag for flag in self._arguments + flags(options) if flag.startswith("--word-penalty=")]
            penalty = float(given[-1].partition("=")[2]) if given else 0.0
            options["word_penalty"] = penalty + word_estimate
        return _beam.search(self._next_words(input, options), scorer, width, _split(prefix), word_estimate)

    def _next_words(self, input: Input, options: Mapping[str, Option]) -> _NextWords:
        given = field(input)
        digest = hashlib.sha256(given)
        if isinstance(input, os.PathLike) and os.path.exists(input):
            digest.update(b"%d" % os.stat(input).st_mtime_ns)
        return _NextWords(self, given, digest.hexdigest(), options)


class _NextWords:
    """Asks about one input, which is sent only if the server does not know its key."""

    def __init__(self, parser: Parser, given: bytes, key: str, options: Mapping[str, Option]) -> None:
        self._parser = parser
        self._given = given
        self._key = key
        self._options = options

    def __call__(self, prefixes: Sequence[Sequence[str]]) -> list[dict[Optional[str], float]]:
        fields = b'"op":"next","key":"%s","prefixes":%s' % (self._key.encode(), json.dumps(prefixes).encode())
        response = self._parser._ask(fields, self._options)
        if response.get("forgotten"):
            response = self._parser._ask(fields + b"," + self._given, self._options)
        return [{way["word"]: float(way["score"]) for way in ways} for ways in _within_limits(response)["next"]]


def _split(words: Words) -> list[str]:
    return words.split() if isinstance(words, str) else list(words)


def _options(options: Mapping[str, Option]) -> bytes:
    return b',"options":' + json.dumps(spelt(options)).encode() if options else b""


def _within_limits(response: Response) -> Response:
    if response.get("result", {}).get("status") == "limit":
        raise LimitError(response["result"]["message"])
    return response


def _close_all(servers: list[Server]) -> None:
    while servers:
        servers.pop().close()
