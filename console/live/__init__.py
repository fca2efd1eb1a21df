"""Live devices in the window: connecting, watching the links, and the radar's controls."""
