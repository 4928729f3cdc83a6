"""Reading operators' sheets, ride logs and settings."""
