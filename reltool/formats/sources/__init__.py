"""Recognises the format of a file, a folder or a library's object."""
