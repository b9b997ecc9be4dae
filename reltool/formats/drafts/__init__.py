"""Turns tables into drafts (validated columns of links or nodes), and drafts into a network."""
