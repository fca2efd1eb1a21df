"""What the two workspaces are built from."""
