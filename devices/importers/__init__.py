"""Readers of other programs' files, as sources of packets."""
