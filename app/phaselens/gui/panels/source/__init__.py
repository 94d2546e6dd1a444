"""The panels about the source: its origins, residuals, magnitudes and focal mechanism."""
