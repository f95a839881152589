"""The rows of a site's program. Each constraint is a function with a plain name."""
