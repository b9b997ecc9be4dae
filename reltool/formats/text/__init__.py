"""Text handling: encodings, atomic writes, TOML, JSON, YAML and XML."""
