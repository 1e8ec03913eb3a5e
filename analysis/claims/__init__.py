"""The papers' claims, and the judges that hold them against records."""
