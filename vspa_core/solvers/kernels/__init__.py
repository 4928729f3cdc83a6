"""The compiled code that all solvers share: the problem's arrays, legs, and the rules."""
