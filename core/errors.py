"""The one error that is the user's to mend, and not a fault of the program."""


class InputError(ValueError):
    """Bad input. The text is one line: the file, the place in it, and the cause."""
