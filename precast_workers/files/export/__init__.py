"""What is written to disk: a result's files, the template and the examples."""
