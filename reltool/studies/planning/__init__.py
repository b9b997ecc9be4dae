"""The best choice of options within a budget."""
