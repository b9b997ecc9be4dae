"""Reading and writing model files. `loading` and `saving` pick the format."""
