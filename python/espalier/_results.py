"""Results, whose attributes are named as the fields of `espalier parse --json`."""

from __future__ import annotations

import decimal
import json
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Optional, Union, cast

from ._command import picture

if TYPE_CHECKING:
    import nltk

Fields = Mapping[str, object]


class Tree(str):
    """A tree in Penn brackets. A notebook shows it as a picture."""

    words: Sequence[str] = ()

    def to_nltk(self) -> nltk.Tree:
        """Returns the tree for NLTK. Its leaves are the words themselves, not -LRB- and the like."""
        import nltk

        tree = nltk.Tree.fromstring(self)
        places = tree.treepositions("leaves")
        if len(places) == len(self.words):
            for place, word in zip(places, self.words):
                tree[place] = word
        return tree

    def _repr_svg_(self) -> Optional[str]:
        return picture(json.dumps({"id": "", "status": "ok", "best": [{"tree": self, "words": self.words}]}))


class Record:
    """An object of the JSON. A field that it lacks has its class's default."""

    def __init__(self, fields: Fields) -> None:
        vars(self).update(fields)
        self._fields = fields

    def to_dict(self) -> Fields:
        """Returns the object as the command prints it."""
        return self._fields

    def __getitem__(self, name: str) -> object:
        return cast(object, getattr(self, name))

    def __eq__(self, other: object) -> bool:
        return self._fields == (other._fields if isinstance(other, Record) else other)

    def __repr__(self) -> str:
        shown = (f"{name}={getattr(self, name)!r}" for name in self._fields)
        return f"{type(self).__name__}({', '.join(shown)})"


class Slot(Record):
    """A tag, and the words from position from_ up to position to that it covers."""

    tag: str
    words: list[str]
    to: int

    @property
    def from_(self) -> int:
        return cast(int, self["from"])


class Edit(Record):
    """The input had from_ where the candidate has to."""

    op: str
    position: int
    to: str = ""

    @property
    def from_(self) -> str:
        return cast(str, self._fields.get("from", ""))


class Stats(Record):
    segments: int
    items: int
    method: str = ""


class Candidate(Record):
    """One derivation. Scores are natural logarithms, and higher is better."""

    score: float
    input_score: float
    model_score: float
    words: list[str]
    gap: float = 0.0
    tree: Optional[Tree] = None
    derivation: Optional[Tree] = None
    input_tree: Optional[Tree] = None
    outputs: list[str]
    edits: list[Edit]
    slots: list[Slot]
    times: Optional[list[list[float]]] = None
    confidence: Optional[float] = None
    word_confidences: Optional[list[float]] = None
    features: Optional[dict[str, float]] = None

    def __init__(self, fields: Fields) -> None:
        self.outputs = []
        super().__init__(fields)
        self.edits = [Edit(edit) for edit in _objects(fields, "edits")]
        self.slots = [Slot(slot) for slot in _objects(fields, "slots")]
        for name in ("tree", "derivation", "input_tree"):
            if name in fields:
                setattr(self, name, Tree(fields[name]))
        if self.tree is not None:
            self.tree.words = self.words


class Result(Record):
    """The answer for one input. Its status is "ok", "empty", "rejected" or "limit"."""

    id: str
    status: str
    exact: bool
    message: str = ""
    best: list[Candidate]
    bound: Optional[float] = None
    total: Optional[float] = None
    #: A whole number of any size, or infinity.
    count: Union[None, int, float] = None
    stats: Stats

    def __init__(self, fields: Fields) -> None:
        super().__init__(fields)
        self.best = [Candidate(candidate) for candidate in _objects(fields, "best")]
        self.stats = Stats(cast(Fields, fields["stats"]))
        for name in ("bound", "total", "count"):
            if fields.get(name) == "inf":
                setattr(self, name, math.inf)
        if isinstance(vars(self).get("count"), str):
            self.count = int(decimal.Decimal(str(self.count)))  # int() refuses thousands of digits


def _objects(fields: Fields, name: str) -> Sequence[Fields]:
    return cast("Sequence[Fields]", fields.get(name, ()))
