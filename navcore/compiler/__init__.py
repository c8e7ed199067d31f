"""Turn formulas and the engine into machine code. The search's method is not here."""
