"""What is looked at once a plant is solved: its balances, and what is possible but probably not meant."""
