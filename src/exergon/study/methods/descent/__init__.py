"""The local search that the polish and the guided method share: sequential quadratic programming in a trusted region.

``terrain`` gives the figures and slopes of designs, ``forecast`` finds the best step by them, ``barriers`` learns from
designs that have no solution, and ``loop`` takes the steps and knows when to stop.
``search`` adds the variables that are not continuous. The others are shares of their ranges throughout.
"""
