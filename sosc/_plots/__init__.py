"""Pictures. Matplotlib is imported on first use."""
