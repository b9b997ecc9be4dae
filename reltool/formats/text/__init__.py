"""Between bytes, text and plain values: encodings, TOML, JSON, YAML and XML."""
