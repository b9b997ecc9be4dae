"""Decides the role (from, to, rate and so on) of each table column or graph attribute."""
