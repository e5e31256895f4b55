"""The user's run as a whole: its rows on disk, its frames in order, and what in it swims."""
