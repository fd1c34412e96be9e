"""The special path for links with two prices. It is kept for its speed, and gets no features."""
