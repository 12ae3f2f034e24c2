"""From bytes to cells and plain data: text encodings, CSV, workbooks, JSON and TOML."""
