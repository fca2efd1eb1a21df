"""Own ship's heading, position and velocity, from instruments that come and go."""
