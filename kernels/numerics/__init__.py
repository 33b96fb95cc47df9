"""Solution methods that the discretisations share. Each .py is the twin of the .cuh beside it."""
