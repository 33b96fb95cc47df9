"""Prismatic panels: sines along the length, and polynomials on strips across the section."""
