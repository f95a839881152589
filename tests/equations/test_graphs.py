import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csgraph, csr_array

from exergon.equations.graphs import largest_matching, strong_components

graphs = st.integers(1, 14).flatmap(
    lambda size: st.lists(st.lists(st.integers(0, size - 1), max_size=3, unique=True), min_size=size, max_size=size)
)


def as_matrix(graph):
    cells = np.zeros((len(graph), len(graph)))
    for row, columns in enumerate(graph):
        cells[row, columns] = 1
    return csr_array(cells)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(graphs)
def test_both_searches_agree_with_scipy(graph):
    matching = largest_matching(graph)
    assert all(column in graph[row] for row, column in matching.items())
    assert len(set(matching.values())) == len(matching) == csgraph.structural_rank(as_matrix(graph))

    ours = np.array(strong_components(graph))
    _, theirs = csgraph.connected_components(as_matrix(graph), connection="strong")
    assert (np.equal.outer(ours, ours) == np.equal.outer(theirs, theirs)).all()


def test_a_chain_may_be_longer_than_pythons_stack():
    size = 5000
    assert len(set(strong_components([[(vertex + 1) % size] for vertex in range(size)]))) == 1
    # The last row can have only the first column, so that all the others must move on by one.
    matching = largest_matching([*([row, row + 1] for row in range(size)), [0]])
    assert matching == {row: (row + 1) % (size + 1) for row in range(size + 1)}
