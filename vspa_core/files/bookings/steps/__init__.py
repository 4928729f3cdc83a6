"""The steps from a table's rows to the booking table. `assembly` runs them in order."""
