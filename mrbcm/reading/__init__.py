"""Users' text files as cells and numbers, and the designs that the chapters take."""
