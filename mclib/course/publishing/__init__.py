"""Turning executed notebooks into decks and a book: ``mclib slides`` and ``mclib book``."""
