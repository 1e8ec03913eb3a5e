"""Reading and checking the YAML configuration."""
