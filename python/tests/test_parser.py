import doctest
import math
import os
import pickle
import random
import tempfile
import unittest
import warnings
from pathlib import Path

import espalier
from espalier import Forest, Lattice, Matrix, Node, Parser

ROOT = Path(__file__).resolve().parents[2]
GRAMMAR = ROOT / "corpora/english/grammar.pcfg"


def optional(module):
    """Returns a module that the package can do without. CI has them all."""
    try:
        return __import__(module)
    except ImportError:
        if os.environ.get("CI") == "true":
            raise
        raise unittest.SkipTest(f"{module} is not installed")


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def parser(self, rules=None, **options):
        if rules is not None:
            options["grammar"] = self.folder / "grammar"
            options["grammar"].write_text(rules, encoding="utf-8")
        parser = Parser(**options)
        self.addCleanup(parser.close)
        return parser


class TestParser(Case):
    def test_the_guide(self):
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)
        espalier.run("corpora", "samples")
        outcome = doctest.testfile(str(ROOT / "docs/python.md"), module_relative=False)
        self.assertEqual(outcome.failed, 0)
        self.assertGreater(outcome.attempted, 10)
        outcome = doctest.testfile(str(ROOT / "README.md"), module_relative=False, encoding="utf-8")
        self.assertEqual(outcome.failed, 0)
        self.assertGreater(outcome.attempted, 0)

    def test_every_kind_of_input(self):
        parser = self.parser("S -> 'a' 'b' [.5]")
        (self.folder / "list.nbest").write_text("0 ||| a a ||| ||| 0\n0 ||| a b ||| ||| -1\n")
        for value, score in [
            ("a  b", 0),
            (["a", "b"], 0),
            ([("a a", 0), (["a", "b"], -1), ("a b", -math.inf)], -1),
            (self.folder / "list.nbest", -1),
            (Forest.from_text("S -> 'a' X\nX -> 'a' | 'b' [.5]"), math.log(.5)),
            (Forest("S").add("X", "b", -1).add("S", ["a", Node("X")]), -1),
            (Lattice().add_arc(0, 5, "a", -1).add_arc(5, 6, None).add_arc(6, 7, "b").set_final(7, -2), -3),
            (Matrix([[.25, .5, .25], [.5, .25, .25]], labels=["", "a", "b"]), math.log(.125)),
        ]:
            best = parser.parse(value).best[0]
            self.assertEqual((best.words, best.tree), (["a", "b"], "(S a b)"))
            self.assertAlmostEqual(best.input_score, score)

    def test_arrays_of_any_layout(self):
        numpy = optional("numpy")
        parser = self.parser("S -> 'ab'")
        logs = numpy.log([[.5, .25, .25], [.25, .25, .5]])
        for array in (logs, logs.astype("float16"), numpy.asfortranarray(logs.astype(">f4")), logs[::-1][::-1]):
            best = parser.parse(Matrix(array, labels={"a": 0, "b": 1, "-": 2}, blank=2, frame_seconds=.5)).best[0]
            self.assertAlmostEqual(best.input_score, math.log(.125), places=2)
            self.assertEqual(best.times, [[0, 1]])
        with self.assertRaisesRegex(espalier.Error, "not an array of numbers"):
            Matrix(numpy.array([[None]]))

    def test_statuses_and_fields(self):
        parser = self.parser("#JSGF V1.0; grammar g; public <s> = turn (on | off) {state};", max_gap=1)
        slot = parser.parse("turn on").best[0].slots[0]
        self.assertEqual((slot.tag, slot.words, slot.from_, slot["from"], slot.to), ("state", ["on"], 1, 1, 2))
        self.assertEqual(parser.parse([("turn in", 0), ("turn on", -2)]).status, "rejected")
        self.assertEqual(parser.parse([("turn in", 0), ("turn on", -2)], max_gap=3).status, "ok")
        empty = parser.check("Turn on")
        self.assertEqual((empty.status, empty.best, empty.total), ("empty", [], None))
        self.assertIn("--fold-case", empty.message)
        self.assertEqual(parser.check("Turn x on", fold_case=True, ignore=["x", 'a,"b']).status, "ok")
        self.assertEqual(pickle.loads(pickle.dumps(empty)), empty)

    def test_counts_and_limits(self):
        parser = self.parser("S -> S S | 'a'")
        self.assertEqual(parser.parse("a " * 40, count=True).count, 680425371729975800390)
        self.assertEqual(parser.parse("a <*>", count=True).count, math.inf)
        self.assertEqual(parser.parse("a " * 3000, count=True, timeout=0.01).status, "limit")
        with self.assertRaises(espalier.LimitError):
            parser.intersect("a " * 3000, timeout=0.01)

    def test_faults_have_the_commands_message(self):
        with self.assertRaisesRegex(espalier.Error, r"grammar:1:6: this quote is never closed"):
            self.parser("S -> 'a")
        with self.assertRaisesRegex(espalier.Error, "unknown flag: --kk"):
            Parser(kk=1)
        parser = self.parser()
        for value, options, message in [
            (Forest.from_text("S -> S 'a' | 'a'"), {}, "S -> S"),
            (Forest().add("S", [Node("X")]), {}, 'no rule for "X"'),
            (self.folder / "missing", {}, "cannot be opened"),
            (Matrix([[.5, .5]], labels=["a", "b"]), {}, "blank"),
            (["a b", "c"], {}, "pairs of a sentence"),
            ("a", {"k": 0}, "-k must be at least 1"),
            ("a", {"lm": "other"}, "when the models are loaded"),
        ]:
            with self.assertRaisesRegex(espalier.Error, message):
                parser.parse(value, **options)
        self.assertEqual(parser.parse("a").status, "ok")

    def test_warnings(self):
        with self.assertWarnsRegex(espalier.InputWarning, "unreachable"):
            self.parser("S -> 'a'\nT -> 'b'")

    def test_words_stay_text(self):
        optional("nltk")
        words = ["(", "<b>&", 'a"\\', "é"]
        best = self.parser().parse(Forest().add("S", words)).best[0]
        self.assertEqual(best.tree.to_nltk().leaves(), words)
        self.assertIn("&lt;b&gt;&amp;", best.tree._repr_svg_())

    def test_pictures(self):
        self.assertIn("<svg", Matrix([[.1, .9]], labels=["", "a"])._repr_svg_())
        picture = Lattice().add_arc(0, 1, "otter").set_final(1)._repr_svg_()
        if picture is None and os.environ.get("CI") != "true":
            self.skipTest("Graphviz is not installed")
        self.assertIn("otter", picture)

    def test_results_are_inputs(self):
        parser = self.parser("S -> 'a' [.75] | 'b' [.25]")
        candidates = [("a", 0), ("b", 0), ("c", 0)]
        for output, result in (parser.intersect(candidates), parser.posteriors(candidates)):
            self.assertTrue(result.exact)
            self.assertAlmostEqual(self.parser().next_words(output)["b"], math.log(.25))

    def test_parse_all_keeps_the_order(self):
        lengths = [random.Random(i).randint(1, 30) for i in range(200)]
        results = self.parser("S -> S S | 'a'").parse_all("a " * n for n in lengths)
        self.assertEqual([len(result.best[0].words) for result in results], lengths)

    def test_next_words_after_the_server_forgot_the_input(self):
        parser = self.parser()
        forests = [Forest().add("S", ["a", str(i)], -i) for i in range(40)]
        for i, forest in [*enumerate(forests)] * 2:
            self.assertEqual(parser.next_words(forest, "a"), {str(i): -i})
        self.assertEqual(parser.next_words(forests[1], "a 1"), {None: -1})
        self.assertEqual(parser.next_words(forests[1].add("S", "a b"), "a"), {"b": 0, "1": -1})
        self.assertEqual(parser.next_words(forests[1], "b"), {})

    def test_a_wide_beam_finds_what_rescoring_finds(self):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            bigrams = {("<s>", "a"): -2.0, ("dogs", "sees"): -3.0, ("a", "dogs"): -3.0, ("in", "park"): -2.5}
            forest = ROOT / "corpora/english/generation.forest"
            words = "a the dogs dog man men old big in at park sees see saw </s>".split()
            lines = ["\\data\\", f"ngram 1={len(words) + 1}", f"ngram 2={len(bigrams)}", "\\1-grams:", "-99 <s>"]
            lines += [f"-1 {word}" for word in words] + ["\\2-grams:"]
            lines += [f"{score} {a} {b}" for (a, b), score in bigrams.items()] + ["\\end\\", ""]
            (self.folder / "lm").write_text("\n".join(lines))
            want = self.parser(lm=self.folder / "lm", k=3, unique=True).parse(forest).best

        def scorer(prefixes, next_words):
            return [[math.log(10) * bigrams.get((["<s>", *prefix][-1], word or "</s>"), -1) for word in words]
                    for prefix, words in zip(prefixes, next_words)]

        parser = self.parser()
        beam = parser.beam_search(forest, scorer, width=10_000)
        self.assertEqual(beam.best[0].words, want[0].words)
        for found, candidate in zip(beam.best, want):
            self.assertAlmostEqual(found.score, candidate.score, places=5)
        self.assertFalse(parser.beam_search(forest, scorer, width=1).exact)
        estimated = self.parser(word_penalty=1).beam_search(forest, scorer, width=10_000, word_estimate=-2).best[0]
        penalised = parser.beam_search(forest, scorer, width=10_000, word_penalty=1).best[0]
        self.assertEqual(estimated.words, penalised.words)
        self.assertAlmostEqual(estimated.score, penalised.score, places=7)
        with self.assertRaisesRegex(espalier.Error, "a row for each prefix"):
            parser.beam_search(forest, lambda prefixes, next_words: [])
