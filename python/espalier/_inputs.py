"""Inputs, and their form in a request."""

from __future__ import annotations

import base64
import io
import json
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, Optional, Protocol, TypeVar, Union, cast

from ._command import picture
from ._errors import Error

Built = TypeVar("Built", bound="_Built")


class Array(Protocol):
    """What NumPy can make an array of, such as a tensor of PyTorch or JAX."""

    def __array__(self) -> object: ...


class Node(NamedTuple):
    """A child of a forest's rule that is not a word."""

    name: str


def _score(value: float) -> float:
    score = float(value)
    if math.isnan(score) or score == math.inf:
        raise Error(f"{score} is not a score; give a natural logarithm")
    return max(score, -1e300)  # JSON has no infinity, and this too is read as impossible


def _encoded(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()


class _Built:
    """An input that is built in code, or else is the text of a file."""

    _kind: str

    def __init__(self, parts: dict[str, list[object]]) -> None:
        self._parts = parts
        self._text: Optional[str] = None
        self._request: Optional[bytes] = None

    @classmethod
    def from_text(cls: type[Built], text: str) -> Built:
        """Returns the input that a file with this text holds, in any format. It is read when it is used."""
        built = cls.__new__(cls)
        _Built.__init__(built, {})
        built._text = text
        return built

    @classmethod
    def _from_output(cls: type[Built], output: Mapping[str, object]) -> Built:
        return cls.from_text(json.dumps(output) + "\n")

    def _add(self, part: str, item: object) -> None:
        if self._text is not None:
            raise Error("an input that was made from text cannot be added to")
        self._parts[part].append(item)
        self._request = None

    def _object(self) -> Mapping[str, object]:
        return self._parts

    def to_text(self) -> str:
        """Returns the text of a file that the command reads: a line of JSON, or the text it was made from."""
        return self._text if self._text is not None else json.dumps({self._kind: self._object()}) + "\n"

    def _field(self) -> bytes:
        if self._request is None and self._text is not None:
            self._request = b'"text":' + _encoded(self._text)
        elif self._request is None:
            self._request = b'"input":' + _encoded({self._kind: self._object()})
        return self._request

    def _repr_svg_(self) -> Optional[str]:
        return picture(self.to_text())


class Forest(_Built):
    """A packed set of candidates: rules without recursion. The start is the first rule's left side by default."""

    _kind = "forest"

    def __init__(self, start: str = "") -> None:
        super().__init__({"rules": []})
        self._start = start

    def add(self, lhs: str, rhs: Iterable[Union[str, Node]], score: float = 0.0) -> Forest:
        """Adds a rule. A string in rhs is a word; rhs may also be one string of words with spaces between."""
        children: Sequence[Union[str, Node]] = rhs.split() if isinstance(rhs, str) else tuple(rhs)
        self._add("rules", {"lhs": lhs, "rhs": children, "score": _score(score)})
        return self

    def _object(self) -> Mapping[str, object]:
        return {"start": self._start, **self._parts}


class Lattice(_Built):
    """A weighted automaton of words, whose paths start at state 0."""

    _kind = "lattice"

    def __init__(self) -> None:
        super().__init__({"arcs": [], "finals": []})

    def add_arc(self, source: int, target: int, word: Optional[str], score: float = 0.0) -> Lattice:
        """Adds an arc, which reads nothing if word is None."""
        self._add("arcs", {"from": int(source), "to": int(target), "word": word or "", "score": _score(score)})
        return self

    def set_final(self, state: int, score: float = 0.0) -> Lattice:
        """Lets paths end at a state."""
        self._add("finals", {"state": int(state), "score": _score(score)})
        return self


class Matrix:
    """What a CTC recogniser emits: a row for each frame, and a column for each label.

    The labels are a list, a map from label to column, or the path of a file of them. What is
    left out comes from the parser's options.
    """

    def __init__(
        self,
        array: Union[Array, Sequence[Sequence[float]]],
        labels: Union[None, Sequence[str], Mapping[str, int], os.PathLike[str]] = None,
        blank: Optional[int] = None,
        values: Optional[str] = None,
        frame_seconds: Optional[float] = None,
    ) -> None:
        fields = {
            **_numbers(array),
            "labels": _labels(labels),
            "blank": None if blank is None else int(blank),
            "values": values,
            "frame_seconds": None if frame_seconds is None else float(frame_seconds),
        }
        self._line = _encoded({"matrix": {name: value for name, value in fields.items() if value is not None}})

    def _field(self) -> bytes:
        return b'"input":' + self._line

    def _repr_svg_(self) -> Optional[str]:
        return picture(self._line.decode() + "\n")


def _numbers(array: Union[Array, Sequence[Sequence[float]]]) -> dict[str, object]:
    if not hasattr(array, "__array__"):
        return {"rows": [[_score(value) for value in row] for row in array]}
    import numpy  # whoever has such an array has NumPy

    file = io.BytesIO()
    try:
        numpy.save(file, numpy.asarray(array), allow_pickle=False)
    except ValueError as error:
        raise Error(f"the matrix is not an array of numbers: {error}") from error
    return {"npy": base64.b64encode(file.getbuffer()).decode()}


def _labels(labels: Union[None, Sequence[str], Mapping[str, int], os.PathLike[str]]) -> object:
    if isinstance(labels, os.PathLike):
        return Path(labels).read_text(encoding="utf-8-sig")
    if isinstance(labels, Mapping):
        return {label: int(column) for label, column in labels.items()}
    return None if labels is None else list(labels)


Words = Union[str, Sequence[str]]
Input = Union[Words, "os.PathLike[str]", Sequence[tuple[Words, float]], Forest, Lattice, Matrix, Array]


def field(value: Input) -> bytes:
    """Returns the field of a request that gives an input."""
    if isinstance(value, str):
        return b'"input":{"sentence":%s}' % _encoded(value)
    if isinstance(value, (_Built, Matrix)):
        return value._field()
    if isinstance(value, os.PathLike):
        return b'"path":' + _encoded(os.path.abspath(value))
    if hasattr(value, "__array__"):
        return Matrix(cast(Array, value))._field()
    if isinstance(value, (list, tuple)):
        return b'"input":' + _encoded(_listed(value))
    raise TypeError(f"an input is a str, a Path, a list, a Forest, a Lattice or a Matrix, not {type(value).__name__}")


def _listed(items: Sequence[object]) -> dict[str, object]:
    if items and all(isinstance(item, str) and len(item.split()) == 1 for item in items):
        return {"sentence": items}
    if not all(isinstance(item, (list, tuple)) and len(item) == 2 and not isinstance(item[1], str) for item in items):
        raise Error("a list holds the words of one sentence, or pairs of a sentence and its score")
    pairs = cast("Sequence[tuple[Words, float]]", items)
    return {"list": [{"words": words, "score": _score(score)} for words, score in pairs]}
