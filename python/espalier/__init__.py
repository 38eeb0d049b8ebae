"""The best grammatical sentence in a lattice, n-best list, forest or CTC matrix.

    with espalier.Parser(grammar="home.gram", k=3) as parser:
        result = parser.parse([("turn on the lamb", -1.2), ("turn on the lamp", -1.5)])
        print(result.best[0].words)

The work is done by the espalier command, which this package carries and keeps running.
"""

from ._beam import Beam, Hypothesis, Scorer
from ._command import run
from ._errors import Error, InputWarning, LimitError
from ._inputs import Forest, Input, Lattice, Matrix, Node
from ._parser import Parser
from ._results import Candidate, Edit, Result, Slot, Stats, Tree

__all__ = [
    "Beam", "Candidate", "Edit", "Error", "Forest", "Hypothesis", "Input", "InputWarning", "Lattice", "LimitError",
    "Matrix", "Node", "Parser", "Result", "Scorer", "Slot", "Stats", "Tree", "run",
]
