"""IACS UR S35, February 2023 with Corr.1. Clause numbers are of its section 5, unless another is named."""
