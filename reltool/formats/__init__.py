"""Reading and writing model files. ``sources/registry.py`` lists the formats."""
