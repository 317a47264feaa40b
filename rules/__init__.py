"""How to play it."""
