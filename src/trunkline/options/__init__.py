"""Every option, declared once: its keyword, flag, help and check."""
