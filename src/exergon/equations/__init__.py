"""Terms, their order, and Newton's method. Nothing here knows a fluid or a component.

Once for a set of equations:

- ``algebra`` and ``relations``: terms, and the equations, guesses and limits that are written in them.
- ``ordering``: whether the equations determine their unknowns, and the blocks that they fall into.
- ``tape`` and ``program``: a numbered slot for each term, and the calls that fill them.

For each solve, of one design or of an array of them, from the outside in:

- ``attempts``: the ways to a solution, which each design tries until one holds.
- ``sequence``: one pass from block to block, which checks the limits. ``batches`` holds its values.
- ``blocks``: an assignment, a linear system or a nonlinear one.
- ``starting`` (with ``guessing`` and ``flows``): where a nonlinear block starts.
- ``newton``, and ``continuation`` where that is not enough. Both are written for one row, and ``lockstep`` runs many.
- ``points`` (with ``linearisation``, ``matrices`` and ``residuals``): the arithmetic of their steps, on arrays.
- ``sensitivity``: after a failure, which givens would mend it.
- ``neighbourhood``: after a solve, how every value moves with the givens.
"""
