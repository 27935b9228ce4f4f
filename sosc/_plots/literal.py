"""Text for Matplotlib, which reads $...$ as mathematics."""


def literal(text: str) -> str:
    """Escape users' text, so that it is drawn as it was written."""
    return text.replace("$", r"\$")
