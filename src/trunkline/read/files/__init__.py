"""From the bytes of a file to text, within limits."""
