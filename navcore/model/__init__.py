"""The problem: formulas, the flow, the controls, the land and the goal."""
