"""Heat grids: flows, pressures and temperatures in supply and return pipes, for all periods at once.

``read`` turns a file into a ``description``. ``running`` and ``batch`` decide who makes the heat, ``settling`` finds
each substation's flow, and ``circuit`` takes the water once round by ``hydraulics`` and ``transport``. The ``state``
that results goes into the ``ledger``, and the costs into ``tables`` and ``views``.
"""
