"""What a kind of model is, and what several kinds share."""
