"""Fault trees: Open-PSA and Galileo."""
