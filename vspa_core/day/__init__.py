"""A working day as one immutable value, and every change that a dispatcher can make to it."""
