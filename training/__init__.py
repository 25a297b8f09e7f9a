"""Scripts that rebuild the shipped models. docs/training.md says how to run them."""
