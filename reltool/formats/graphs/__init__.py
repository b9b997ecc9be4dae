"""Graph files: GraphML, GML and node-link JSON."""
