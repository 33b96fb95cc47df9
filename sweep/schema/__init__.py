"""The parameters of a panel: their names, units and limits, and how they reach the solver."""
