"""Terms, their order, and Newton's method. Nothing here knows a fluid or a component.

Once for a set of equations:

- ``algebra`` and ``relations``: terms, and the equations, guesses and limits that are written in them.
- ``ordering``: whether the equations determine their unknowns, and the blocks that they fall into.
- ``tape``: a numbered slot for each term.

For each solve, from the outside in:

- ``sequence``: solves block after block, checks the limits, and tries other ways if that fails.
- ``blocks``: an assignment, a linear system or a nonlinear one.
- ``starting`` (with ``guessing`` and ``flows``): where a nonlinear block starts.
- ``newton`` (with ``linearisation`` and ``residuals``), and ``continuation`` where that is not enough.
- ``sensitivity``: after a failure, which givens would mend it.
"""
