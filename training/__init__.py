"""Training the candidate score. docs/training.md has the steps."""
