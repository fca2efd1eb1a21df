"""Live devices: their profiles, the links to them, and the source that those links make."""
