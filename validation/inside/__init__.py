"""Looking inside one station: what the lessons and the animation show, beside the fill rate."""
