import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exergon import InputError
from exergon.costing.notation import format_groups, parse_groups
from exergon.costing.structure import Group

FLOWS = ["A", "B", "C", "D", "1", "hot gas", "B-2", "steam (HP)"]


@pytest.mark.parametrize(
    ("text", "groups"),
    [
        ("A + B - C", [Group(("A", "B"), ("C",))]),
        ("A+(B-C)", [Group(("A",)), Group(("B",), ("C",))]),
        ("A - (B + C)", [Group(("A",), ("B", "C"))]),
        ("hot gas − 1", [Group(("hot gas",), ("1",))]),
        ("B-2 - steam (HP)", [Group(("B-2",), ("steam (HP)",))]),
    ],
)
def test_groups(text, groups):
    assert list(parse_groups(text, FLOWS)) == groups


names = st.lists(st.sampled_from(FLOWS), max_size=3).map(tuple)


@given(st.lists(st.builds(Group, names.filter(lambda plus: len(plus) > 1), names), min_size=1, max_size=3))
def test_what_is_written_reads_back(groups):
    assert list(parse_groups(format_groups(groups), FLOWS)) == groups


@settings(max_examples=400)
@given(st.lists(st.sampled_from([*FLOWS, *'+-() "']), max_size=10).map("".join))
def test_any_text_gives_groups_or_a_message(text):
    with contextlib.suppress(InputError):
        assert all(group.plus for group in parse_groups(text, FLOWS))
