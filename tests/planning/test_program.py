import numpy as np

from exergon.planning.program import Writer


def test_a_series_in_one_row_is_summed_and_leaves_later_rows_in_place():
    writer = Writer(3)
    flow = writer.variable("flow", "pump")
    writer.require("in_all", "pump", flow * np.array([1.0, 2.0, 3.0]) + np.ones(3), upper=10.0, periods=writer.once)
    writer.require("each", "pump", flow, upper=np.array([4.0, 5.0, 6.0]))
    program, layout = writer.finish()
    assert program.matrix.toarray().tolist() == [[1, 2, 3], [1, 0, 0], [0, 1, 0], [0, 0, 1]]
    assert program.row_upper.tolist() == [7, 4, 5, 6]
    assert layout.row_periods.tolist() == [-1, 0, 1, 2]
