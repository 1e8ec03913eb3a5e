"""Files of sudoku puzzles."""
