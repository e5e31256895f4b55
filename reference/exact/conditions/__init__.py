"""What walls demand of f, as linear equations. `condition` has the protocol, and each other file one kind of wall."""
