"""Judging fits against the truth."""
