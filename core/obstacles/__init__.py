"""Where unseen moving obstacles probably are (after Jun and D'Andrea), and the risk of a path."""
