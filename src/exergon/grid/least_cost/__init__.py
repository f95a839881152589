"""``dispatch: least_cost``: the planner says who makes the heat, and when the stores are charged.

``site`` puts the producers and stores into the planner's terms, and ``schedule`` reads its plan. ``passes`` goes to
and fro between that plan and the pipes, whose losses are a part of the load.
"""
