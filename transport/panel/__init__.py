"""The web panel's page, and the guard at its door."""

from pathlib import Path

STATIC = Path(__file__).with_name("static")
