"""At-most-one groups in weighted constraints: finding them, and the normal form that uses them."""
