"""Network captures. They are read as files, and never replayed onto a network."""
