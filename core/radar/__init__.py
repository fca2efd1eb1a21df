"""From spokes to plots."""
