"""The `crossfix` command."""

from console.cli.main import main

__all__ = ["main"]
