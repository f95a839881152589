"""Plants whose exergies are already known, typed in or imported from another tool."""
