"""The explorer and its parts. Nothing here names an algorithm."""
