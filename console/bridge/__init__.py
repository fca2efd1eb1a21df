"""The Bridge workspace."""
