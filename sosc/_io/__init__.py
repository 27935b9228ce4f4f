"""Files as people save them, and data frames. docs/contributing.md follows one through here."""
