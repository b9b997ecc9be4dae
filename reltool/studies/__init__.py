"""What an engineer asks after the first number: importance, time, what-if and uncertainty."""
