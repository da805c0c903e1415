"""Synthetic students and their hand-ins."""
