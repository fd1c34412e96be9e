"""Problems and plans as plain data, in the caller's labels."""
