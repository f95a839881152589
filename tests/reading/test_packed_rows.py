import sys
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exergon.reading.tables import Layout, Table, delimited
from exergon.reading.tables.cells import ByColumn, PackedRow

texts = st.lists(st.text(st.characters(exclude_characters="\0"), max_size=4), min_size=1, max_size=6)


@settings(max_examples=50, derandomize=True, deadline=None)
@given(texts, st.slices(6))
def test_a_packed_row_is_like_a_list(cells, part):
    row = PackedRow(cells)
    assert row == cells and cells == row and row == PackedRow(cells) and row != [*cells, ""]
    assert [row[column] for column in range(-len(row), len(row))] == cells * 2
    assert row[part] == cells[part]
    with mock.patch("exergon.reading.tables.cells._UNPACKED_CELLS", 4):
        for by_column in ByColumn([row, PackedRow(cells[::-1])]), ByColumn([row, cells[::-1]]):
            for column in reversed(range(len(row))):
                assert by_column[column] == [cells[column], cells[-1 - column]]
    with pytest.raises(IndexError):
        row[len(cells)]


def test_a_large_untidy_table_reads_the_same_in_a_fraction_of_the_memory(tmp_path, monkeypatch):
    header = ";".join(["name", *(f"h{column}" for column in range(40))])
    lines = ["Meters", header, "a" + ";1,5" * 40, "", "# checked", header, '"b\nc"' + ";2,25" * 38, "Total" + ";3" * 40]
    (tmp_path / "t.csv").write_text("\n".join(lines))
    monkeypatch.setattr(delimited, "_LARGE_TEXT", 0)
    table = Table(tmp_path / "t.csv", ["h0"], Layout(lists_items=True))

    assert table.texts(0) == ["a", "b\nc"]
    assert table.numbers(table.column("h7")).tolist() == [1.5, 2.25]
    assert table.numbers(table.column("h39"), blank=0).tolist() == [1.5, 0]
    for row in table.rows:
        assert sys.getsizeof(row._text) + sys.getsizeof(row._starts) < sum(map(sys.getsizeof, row)) / 3
