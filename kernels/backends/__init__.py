"""Building, caching and launching the kernel source, on a processor or a GPU."""
