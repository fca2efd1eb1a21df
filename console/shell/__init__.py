"""The window round a workspace: start screen, status strip, timeline, menus and dialogs."""
