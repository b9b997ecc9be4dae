"""reltool's own model file, in TOML, JSON or YAML."""
