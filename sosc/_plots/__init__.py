"""Pictures: each is first described as plain layers, which Matplotlib or R then draws."""
