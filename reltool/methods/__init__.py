"""Chooses the method that answers each question, and explains the choice."""
