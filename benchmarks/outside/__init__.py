"""platesweep against outside results: PULS runs, and girders tested under a patch load and in shear."""
