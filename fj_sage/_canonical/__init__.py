"""The last step of the method: the reduced system, and Darboux coordinates on it."""
