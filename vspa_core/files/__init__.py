"""Reading operators' sheets and settings, and writing exports."""
