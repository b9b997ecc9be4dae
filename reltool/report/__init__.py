"""Reports, pictures and plots."""
