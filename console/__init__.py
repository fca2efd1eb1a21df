"""The command line, the worker threads and the window."""
