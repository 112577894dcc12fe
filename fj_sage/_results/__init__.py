"""What the objects that users hold build on, and how a reduction shows itself."""
