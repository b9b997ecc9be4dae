"""Graph formats: GraphML, GML, node-link JSON, DOT, Pajek, DIMACS, Matrix Market and others."""
