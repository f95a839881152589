"""The rows of a site's program. Each constraint is a function with a plain name, and adds nothing where it has no use.

``writer.require(kind, owner, expression)`` says that the expression is at most zero in every period. The ``kind``
is the constraint's name in the Pyomo model and in LP and MPS files.
"""
