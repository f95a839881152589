"""Linear and mixed-integer programs that say how equipment should run. Nothing here knows a kind of model."""
