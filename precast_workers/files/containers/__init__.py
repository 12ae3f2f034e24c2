"""From bytes to cells and plain data: text encodings, CSV, xlsx, JSON and TOML."""
