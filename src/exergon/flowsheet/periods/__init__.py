"""A built plant through a sequence of periods, each of which is a row of one solve."""
