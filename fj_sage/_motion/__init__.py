"""The motion of a reduced system: its velocities, and its trajectories at numerical values."""
