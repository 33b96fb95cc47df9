"""What is asked of a panel, written once for every discretisation."""
