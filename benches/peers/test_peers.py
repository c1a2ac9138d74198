"""The checks must refuse wrong answers. These tests need neither eunify nor a peer."""

import tempfile
import unittest
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

from . import bases, families, linear, terms
from .__main__ import WORKLOADS
from .chart import SLOWER, chart
from .measure import Result
from .process import RunError, Sandbox
from .report import END, START, rounded, table, with_block
from .sums import read_terms
from .workload import DisagreementError, Reply, require_same_each, require_same_elements


class Reading(unittest.TestCase):
    def test_polynomials(self) -> None:
        self.assertEqual(read_terms("-x^2*y + 3/4"), [(("x", "x", "y"), -1), ((), Fraction(3, 4))])
        self.assertEqual(read_terms("0"), [])
        self.assertRaises(ValueError, read_terms, "2*(x + y)")

    def test_maude_counts(self) -> None:
        output = "\nUnifier 1\nU0 --> a1\n\nUnifier 2\nU0 --> a2\nNo unifier.\n\nMatcher 1\nNo match.\nBye.\n"
        self.assertEqual(terms.maude_counts(output), [2, 0, 1, 0])

    def test_a_variable_left_out_stands_for_itself(self) -> None:
        reply: Reply = {"solutions": [{"X0": "2*X1 - 3*_1", "X2": "_1"}]}
        self.assertEqual(linear.integer_generators(reply, linear.unknowns(3)), [(2, 1, 0), (-3, 0, 1)])


class Checks(unittest.TestCase):
    def test_answers_per_query(self) -> None:
        require_same_each("count", ["p", "q"], [1, 2], [1, 2])
        for ours, theirs in (([1, 2], [2, 1]), ([1, 2], [1]), ([], [])):
            self.assertRaises(DisagreementError, require_same_each, "count", ["p", "q"], ours, theirs)

    def test_sets(self) -> None:
        require_same_elements("letters", "ab", "ba")
        for ours, theirs in (("ab", "a"), ("a", "ab"), ("aab", "ab"), ("", "")):
            self.assertRaises(DisagreementError, require_same_elements, "letters", ours, theirs)

    def test_bases_are_equal_up_to_scalars_only(self) -> None:
        replies: list[Reply] = [{"basis": ["x*y - 1/2*y"]}]
        bases.same_basis(replies, ["2*y*x-y"], None)
        bases.same_basis(replies, ["x^1*y^1+3*y^1"], 7)
        for wrong in ("2*x*y+y", "y-2*x*y", "2*x*y-x"):
            self.assertRaises(DisagreementError, bases.same_basis, replies, [wrong], None)
        self.assertRaises(DisagreementError, bases.same_basis, replies, ["2*y*x-y"], None, commutative=False)


class Generators(unittest.TestCase):
    def test_definitions(self) -> None:
        self.assertEqual(families.cyclic(3).relations, ["z0 + z1 + z2", "z0*z1 + z1*z2 + z2*z0", "z0*z1*z2 - 1"])
        self.assertEqual(families.katsura(1).relations, ["2*u1 + 1*u0 - 1", "2*u1*u1 + 1*u0*u0 - u0"])
        braids = [relation for relation in families.hecke_d(4, 3).relations if relation.count("*") == 4]
        self.assertEqual(braids, ["t0*t2*t0 - t2*t0*t2", "t1*t2*t1 - t2*t1*t2", "t2*t3*t2 - t3*t2*t3"])

    def test_the_seed_decides_the_problem(self) -> None:
        first, again, other = (WORKLOADS["boolean-effects"].problem(seed).ours for seed in (1, 1, 2))
        self.assertEqual(first, again)
        self.assertNotEqual(first, other)


class Running(unittest.TestCase):
    def test_failures_are_never_timed(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            self.assertRaisesRegex(RunError, "status 1", Sandbox(Path(folder), 60).seconds, ["false"])
            self.assertRaisesRegex(RunError, "did not finish", Sandbox(Path(folder), 0.05).seconds, ["sleep", "60"])


class Reporting(unittest.TestCase):
    def test_rounding(self) -> None:
        self.assertEqual([rounded(x, 2) for x in (0.0456, 0.996, 9.96, 1234)], ["0.046", "1.0", "10", "1,200"])

    def test_a_loss_is_marked(self) -> None:
        results = [Result(WORKLOADS["ideal-z"], "", ours, 1, None) for ours in (4, 0.001)]
        self.assertEqual(table(results).count("0.25x (slower)"), 1)
        fills = [element.get("fill") for element in ElementTree.fromstring(chart(results))]
        self.assertEqual(fills.count(SLOWER), 1)

    def test_only_the_block_is_replaced(self) -> None:
        self.assertEqual(with_block(f"a{START}old{END}b", "new"), f"a{START}\n\nnew\n\n{END}b")
        self.assertRaises(ValueError, with_block, f"{END}{START}", "new")
