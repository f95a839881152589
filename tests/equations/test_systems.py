"""The solver alone, on systems that can be solved by hand."""

import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from exergon.equations import attempts
from exergon.equations.algebra import Given, Kind, Unknown, call, is_linear
from exergon.equations.blocks import Assignment, Linear, Nonlinear
from exergon.equations.continuation import follow
from exergon.equations.linearisation import Dependent
from exergon.equations.lockstep import in_lockstep
from exergon.equations.newton import Diverged
from exergon.equations.ordering import Incidence
from exergon.equations.relations import Equation, Guess, Limit
from exergon.equations.residuals import Residuals, Trial
from exergon.equations.sensitivity import slopes_by_given
from exergon.equations.sequence import BlockSequence, Stuck
from exergon.equations.tape import Solution, Tape

x, y, z = (Unknown(Kind.SHARE, label, typical=1.0) for label in "xyz")
a, b = Given(0), Given(1)


def equations(*sides):
    return [Equation(str(number), left, right) for number, (left, right) in enumerate(sides)]


def system(unknowns, *sides, guesses=(), limits=()):
    return BlockSequence(Incidence(equations(*sides), unknowns), guesses, [(("owner",), each) for each in limits])


def solve(sequence, *givens):
    (end,) = attempts.solve(sequence, givens)
    return Solution(sequence.tape, end.floats(), givens)


def stuck_at(sequence, *givens):
    (end,) = attempts.solve(sequence, givens)
    assert isinstance(end, Stuck)
    return end


def test_equations_are_ordered_and_solved_explicitly_where_they_can_be():
    sequence = system([x, y, z], (12 / (z - y), x), (x * y, 6), (a - x, 1))
    assert [(type(block), block.unknowns) for block in sequence.blocks] == [(Assignment, [each]) for each in (x, y, z)]
    assert list(map(solve(sequence, 4.0), (x, y, z))) == [3, 2, 6]


def test_a_linear_pair_needs_no_search():
    sequence = system([x, y], (x + y, a), (x - y / 2, b))
    assert [type(block) for block in sequence.blocks] == [Linear]
    assert list(map(solve(sequence, 5.0, 2.0), (x, y))) == approx([3, 2])


@pytest.mark.parametrize(("term", "linear"), [(x * z + y / z, True), (x * y, False), (z / x, False), (x**2, False)])
def test_what_is_linear_in_x_and_y(term, linear):
    assert is_linear(term, frozenset([x, y])) is linear


@pytest.mark.parametrize(("guess", "root"), [(5.0, [4, 3]), (2.0, [3, 4])])
def test_a_guess_chooses_between_the_points_where_a_line_cuts_a_circle(guess, root):
    sequence = system([x, y], (x * x + y * y, 25), (x + y, 7), guesses=[Guess(x, guess)])
    assert [type(block) for block in sequence.blocks] == [Nonlinear]
    assert list(map(solve(sequence), (x, y))) == approx(root, rel=1e-9)


def test_a_function_with_no_slopes_of_its_own_is_solved():
    assert solve(system([x], (x * call(math.exp, x), a)), 2 * math.exp(2))(x) == approx(2, rel=1e-9)


def test_the_jacobian_follows_the_chain_rule():
    tape = Tape()
    residuals = Residuals(tape, equations((x * y * x, a), (call(math.log, x / y), 0)), [x, y])
    trial, points = Trial(residuals, residuals.fixed_numbers(tape.start([10.0]), many=False)), np.array([[2.0, 3.0]])
    assert trial.residuals([0], points)[0] == approx([2, math.log(2 / 3)])
    jacobian = residuals.pattern.dense(trial.jacobians([0], points))[0]
    assert jacobian == approx(np.array([[12, 4], [1 / 2, -1 / 3]]), rel=1e-14)


def test_equal_calls_share_a_slot():
    tape = Tape()
    assert tape.slot(x * 2 + Given(0)) == tape.slot(x * 2 + Given(0)) != tape.slot(x * 2 + Given(1))


def test_what_is_left_free_and_what_is_fixed_twice():
    written = equations((x, 1), (2 * x, 2), (y + z, x))
    incidence = Incidence(written, [x, y, z])
    assert (incidence.missing, incidence.free()) == (1, [y, z])
    assert (incidence.surplus, incidence.conflicting()) == (1, written[:2])


def test_equations_that_say_the_same_are_named():
    fault = stuck_at(system([x, y], (x + y, 1), (2 * x + 2 * y, 2))).fault
    assert isinstance(fault, Dependent) and (fault.rows, fault.columns) == ([0, 1], [0, 1])


def test_an_equation_with_no_root_gives_no_number():
    assert isinstance(stuck_at(system([x], (x * x + 1, a)), 0.0).fault, Diverged)


def test_the_first_limit_that_is_broken_is_the_cause():
    effect, cause = Limit(y, 1.0, str), Limit(x, 1.0, str)
    sequence = system([x, y], (y, 2 * x), (x, a - 3), limits=[effect, cause])
    assert solve(sequence, 3.0)(y) == 0
    stuck = stuck_at(sequence, 1.0)
    assert stuck.check.limit is cause and stuck.row.at(stuck.check.slot) == -2


def test_following_keeps_to_the_root_that_it_starts_from():
    sequence = system([x], (x * x, a))
    near = sequence.tape.start([1.0])
    near[sequence.tape.slot(x)] = -1.0
    roots = np.linspace(1, 7, 20)
    ends = attempts.solve_from(sequence, attempts.Solved([1.0], near), [roots**2], len(roots))
    assert [end.at(sequence.tape.slot(x)) for end in ends] == approx(-roots)


def test_a_path_ends_just_before_its_barrier():
    def service(rows, shares):
        return [ValueError() if share > 0.6 else share for share in shares]

    def stride(share, _):
        return (yield service, share)

    progress = in_lockstep({0: follow(stride, 0.0, 1.0)}, [service])[0]
    assert 0.55 < progress.done == progress.state <= 0.6 and isinstance(progress.fault, ValueError)


def test_slopes_pass_through_explicit_and_implicit_blocks():
    sequence = system([x, y], (x * x, a), (y, b * x))  # y = b √a
    values = solve(sequence, 4.0, 3.0).values
    assert slopes_by_given(sequence, values, {sequence.tape.slot(y): 1.0}, solved=2) == approx({0: 3 / 4, 1: 2})


@given(
    st.lists(
        st.floats(-3, 30).filter(lambda sum_: abs(sum_**2 - 50) > 0.5 and abs(sum_ - 5) > 0.01),
        min_size=15,
        max_size=30,
    )
)
@settings(max_examples=6)
def test_each_row_ends_as_it_would_alone(sums):
    """A line cuts the circle of radius 5 if x + y is under √50, and y is then negative if it is under 5."""
    sequence = system([x, y], (x * x + y * y, 25), (x + y, a), guesses=[Guess(x, 9.0)], limits=[Limit(y, 1.0, str)])
    slot = sequence.tape.slot(x)
    for sum_, end in zip(sums, attempts.solve(sequence, [np.array(sums)], len(sums)), strict=True):
        (alone,) = attempts.solve(sequence, [sum_])
        assert type(end) is type(alone)
        if sum_**2 > 50:
            assert isinstance(end.fault, Diverged)
        elif sum_ > 5:
            assert end.at(slot) == approx(alone.at(slot)) == (sum_ + math.sqrt(50 - sum_**2)) / 2


def test_a_row_outside_a_functions_domain_leaves_the_others_alone():
    sequence = system([x, y], (x, call(math.log, a)), (y * call(math.exp, y), x))
    logarithms = np.linspace(0.5, 2, 20)
    givens = np.exp(logarithms * np.exp(logarithms))
    givens[7] = -1.0
    ends = attempts.solve(sequence, [givens], 20)
    assert isinstance(ends.pop(7), Stuck)
    assert [end.at(sequence.tape.slot(y)) for end in ends] == approx(np.delete(logarithms, 7))


def ring(size):
    """Each unknown's square, and a quarter of the next one's, make a. For a = 5 they are all 2."""
    unknowns = [Unknown(Kind.SHARE, str(number), typical=1.5) for number in range(size)]
    sides = [(own * own + following * following / 4, a) for own, following in pairwise([*unknowns, unknowns[0]])]
    return unknowns, sides


def test_a_large_block_is_solved_as_a_sparse_one():
    unknowns, sides = ring(300)
    sequence = system(unknowns, *sides)
    (block,) = sequence.blocks
    assert block.residuals.pattern.is_large and len(block.residuals.pattern.rows) == 600
    solution = solve(sequence, 5.0)
    assert list(map(solution, unknowns)) == approx([2] * 300)
    slopes = slopes_by_given(sequence, solution.values, {sequence.tape.slot(unknowns[9]): 1.0}, solved=1)
    assert slopes == approx({0: 1 / 5})


def test_the_equations_that_say_the_same_in_a_large_block_are_named():
    unknowns = [Unknown(Kind.SHARE, str(number), typical=1.0) for number in range(250)]
    sides = [(own - following, 0.0) for own, following in pairwise([*unknowns, unknowns[0]])]
    fault = stuck_at(system(unknowns, *sides)).fault
    assert isinstance(fault, Dependent) and fault.rows == fault.columns == list(range(250))
