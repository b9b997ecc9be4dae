"""Plans, builds and queries decision diagrams."""
