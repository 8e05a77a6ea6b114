"""The algorithms, and what they return. Nothing here imports widget code."""
