"""The one page that shows all results."""
