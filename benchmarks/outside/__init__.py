"""platesweep against other people's results: PULS runs, and girders tested under a patch load and in shear."""
