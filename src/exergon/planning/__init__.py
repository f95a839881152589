"""Linear and mixed-integer programs that say how a site's equipment should run. Nothing here knows a kind of model.

A ``description`` of the site becomes a program in three steps, which ``formulation`` takes in turn: ``variables``,
``constraints`` and ``costs``. The ``planner`` has it solved, and ``solution`` reads the answer as a ``plan``.

The path of an error, and the name of an assumption, is that of a field of the ``Site`` or the planner's ``Settings``.
The caller knows what its file calls them.
"""
