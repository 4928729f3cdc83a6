"""From the bytes of any spreadsheet to rows of text."""
